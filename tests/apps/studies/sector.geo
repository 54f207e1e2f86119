// The part of a ring between the radii a and b that starts straight down and spans an angle, in radians.
DefineConstant[a = 1, b = 2, angle = 1];
Point(1) = {0, 0, 0};
Point(2) = {0, -a, 0};  Point(3) = {0, -b, 0};
Point(4) = {b*Sin(angle), -b*Cos(angle), 0};  Point(5) = {a*Sin(angle), -a*Cos(angle), 0};
Line(1) = {2, 3};  Circle(2) = {3, 1, 4};  Line(3) = {4, 5};  Circle(4) = {5, 1, 2};
Curve Loop(1) = {1 : 4};
Plane Surface(1) = {1};
Physical Surface("ring") = {1};
Physical Curve("first") = {1};
Physical Curve("outer") = {2};
Physical Curve("second") = {3};
Physical Curve("inner") = {4};
