// Half of a bare cable above the ground, and the air out to a circle. Lengths in millimetres.
SetFactory("OpenCASCADE");
radius = 5; height = 50; far = 100;

Point(1) = {0, 0, 0}; Point(2) = {far, 0, 0}; Point(3) = {0, far, 0};
Point(4) = {0, height + radius, 0}; Point(5) = {radius, height, 0}; Point(6) = {0, height - radius, 0};
Point(7) = {0, height, 0};
Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 4};
Circle(4) = {4, 7, 5}; Circle(5) = {5, 7, 6}; Line(6) = {6, 1};
Curve Loop(1) = {1 : 6};
Plane Surface(1) = {1};

Physical Surface("air") = {1};
Physical Curve("ground") = {1};
Physical Curve("sky") = {2};
Physical Curve("cable") = {4, 5};
