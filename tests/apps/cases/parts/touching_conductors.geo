// Four cubes, of which two diagonal ones conduct well.
SetFactory("OpenCASCADE");
For k In {0 : 3}
  Box(k + 1) = {k % 2, Floor(k/2), 0, 1, 1, 1};
EndFor
BooleanFragments{ Volume{:}; Delete; }{}
Physical Volume("good") = {1, 4};
Physical Volume("poor") = {2, 3};
Physical Surface("held") = Surface In BoundingBox{-0.1, -0.1, -0.1, 0.1, 1.1, 1.1};
Physical Surface("heated") = Surface In BoundingBox{1.9, 0.9, -0.1, 2.1, 2.1, 1.1};
