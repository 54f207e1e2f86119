// Two concentric layers: a core of radius a, a layer up to m, and another up to b.
SetFactory("OpenCASCADE");
DefineConstant[a = 1, m = 2, b = 4];
Circle(1) = {0, 0, 0, a};  Curve Loop(1) = {1};
Circle(2) = {0, 0, 0, m};  Curve Loop(2) = {2};
Circle(3) = {0, 0, 0, b};  Curve Loop(3) = {3};
Plane Surface(1) = {2, 1};
Plane Surface(2) = {3, 2};
Physical Surface("inner") = {1};
Physical Surface("outer") = {2};
Physical Curve("core") = {1};
Physical Curve("joint") = {2};
Physical Curve("shield") = {3};
