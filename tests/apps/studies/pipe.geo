// A quarter of a pipe with the radii a and b and the length h, in hexahedra.
DefineConstant[a = 1, b = 2, h = 1];
Point(1) = {0, 0, 0};
Point(2) = {a, 0, 0};  Point(3) = {b, 0, 0};  Point(4) = {0, b, 0};  Point(5) = {0, a, 0};
Line(1) = {2, 3};  Circle(2) = {3, 1, 4};  Line(3) = {4, 5};  Circle(4) = {5, 1, 2};
Curve Loop(1) = {1 : 4};
Plane Surface(1) = {1};
Transfinite Curve{1 : 4} = 3;
Transfinite Surface{1};
Recombine Surface{1};
made[] = Extrude{0, 0, h}{Surface{1}; Layers{1}; Recombine;};
Physical Volume("pipe") = {made[1]};
Physical Surface("outer") = {made[3]};
Physical Surface("inner") = {made[5]};
