// A round magnet of radius a in a circle of air.
SetFactory("OpenCASCADE");
DefineConstant[a = 1];
Circle(1) = {0, 0, 0, a};  Curve Loop(1) = {1};
Circle(2) = {0, 0, 0, 3};  Curve Loop(2) = {2};
Plane Surface(1) = {1};
Plane Surface(2) = {2, 1};
Physical Surface("magnet") = {1};
Physical Surface("air") = {2};
