// Two wires of radius a, whose centres are d from the origin, in a circle of air of radius R.
SetFactory("OpenCASCADE");
DefineConstant[a = 0.4, d = 1, R = 3];
Disk(1) = {d, 0, 0, a};
Disk(2) = {-d, 0, 0, a};
Disk(3) = {0, 0, 0, R};
BooleanDifference(4) = {Surface{3}; Delete;}{Surface{1, 2};};
Coherence;
Physical Surface("go") = {1};
Physical Surface("back") = {2};
Physical Surface("air") = {4};
