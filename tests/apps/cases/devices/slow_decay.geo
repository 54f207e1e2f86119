SetFactory("OpenCASCADE");
Circle(1) = {0, 0, 0, 2};  Curve Loop(1) = {1};
Circle(2) = {0, 0, 0, 1};  Curve Loop(2) = {2};
Plane Surface(1) = {1, 2};
Physical Surface("soil") = {1};
Physical Curve("outer") = {1};
Physical Curve("wire") = {2};
