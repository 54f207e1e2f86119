// Three circles about one centre.
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 4}; Disk(2) = {0, 0, 0, 2}; Disk(3) = {0, 0, 0, 1};
BooleanDifference(4) = {Surface{1}; Delete;}{Surface{2};};
BooleanDifference(5) = {Surface{2}; Delete;}{Surface{3}; Delete;};
Coherence;
Physical Surface("insulation") = {4, 5};
Physical Curve("core") = Curve In BoundingBox{-1.5, -1.5, -1, 1.5, 1.5, 1};
within[] = Curve In BoundingBox{-2.5, -2.5, -1, 2.5, 2.5, 1};
within[] -= Curve In BoundingBox{-1.5, -1.5, -1, 1.5, 1.5, 1};
Physical Curve("foil") = within[];
