// 60 times as long as it is thick.
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 0, 30, 0.25};
Physical Volume("copper") = {1};
Physical Surface("far") = {2};
Physical Surface("near") = {3};
