// A flat bar, 30 mm wide and 5 mm thick, bent by a right angle with an inner radius of 6 mm. Its legs reach 110 mm
// along x and 70 mm along z, and each has two holes of 9 mm. The model is in millimetres.
SetFactory("OpenCASCADE");
Box(1) = {11, 0, 0, 99, 30, 5};
Box(2) = {0, 0, 11, 5, 30, 59};
Rectangle(100) = {0, 0, 11, 5, 30};
bend() = Extrude {{0, 1, 0}, {11, 0, 11}, -Pi/2} { Surface{100}; };
BooleanUnion(4) = { Volume{1}; Delete; }{ Volume{2, bend(1)}; Delete; };

For k In {0 : 1}
  Cylinder(10 + k) = {95 - 25*k, 15, 0, 0, 0, 5, 4.5};
  Cylinder(20 + k) = {0, 15, 55 - 25*k, 5, 0, 0, 4.5};
EndFor
BooleanDifference(5) = { Volume{4}; Delete; }{ Volume{10, 11, 20, 21}; Delete; };

Physical Volume("metal", 1) = {5};
Physical Surface("high", 4) = Surface In BoundingBox{90, 10, -1, 100, 20, 6};
Physical Surface("low", 5) = Surface In BoundingBox{-1, 10, 50, 6, 20, 60};
