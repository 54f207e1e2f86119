// The drawing behind cooler.step: a heat sink with five fins on a copper pad. Lengths in millimetres.
// "gmsh cooler.geo -0 -o cooler.step" exports it. The names of the two components were then set in that file.
SetFactory("OpenCASCADE");

Box(1) = {-20, -20, 0, 40, 40, 4};
For k In {0 : 4}
  Box(2 + k) = {-20 + 9.5*k, -20, 4, 2, 40, 20};
EndFor
BooleanUnion(7) = {Volume{1}; Delete;}{Volume{2 : 6}; Delete;};
Box(8) = {-6, -6, -2, 12, 12, 2};
