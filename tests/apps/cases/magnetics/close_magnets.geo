// Two rectangular magnets with a narrow gap, turned off the axes, in a hexagon.
SetFactory("OpenCASCADE");
Point(1) = {2.444494910325865, 2.3608781551970934, 0};
Point(2) = {-0.8223330024774904, 3.297433769362509, 0};
Point(3) = {-3.2668279128033553, 0.9365556141654164, 0};
Point(4) = {-2.444494910325865, -2.360878155197093, 0};
Point(5) = {0.8223330024774907, -3.297433769362509, 0};
Point(6) = {3.266827912803356, -0.936555614165414, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 5};
Line(5) = {5, 6};
Line(6) = {6, 1};
Curve Loop(1) = {1 : 6}; Plane Surface(1) = {1};
Rectangle(20) = {-0.253080667000262, -0.7868436627734112, 0, 0.506161334000524, 0.7868436627734112};
Rotate {{0, 0, 1}, {0, 0, 0}, -0.9733383861405651} { Surface{20}; }
Rectangle(21) = {-0.3100660311305625, 0.024482207511576103, 0, 1.480695260001116, 0.6266719860262144};
Rotate {{0, 0, 1}, {0, 0, 0}, -0.9733383861405651} { Surface{21}; }
BooleanFragments{ Surface{:}; Delete; }{}
Physical Surface("all") = Surface{:};
Physical Surface("lower") = {20};
Physical Surface("upper") = {21};
