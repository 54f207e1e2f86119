// A bar of length L and width w along x, whose material changes at x = m.
SetFactory("OpenCASCADE");
DefineConstant[L = 2, m = 0.8, w = 1];
Box(1) = {0, 0, 0, m, w, 1};
Box(2) = {m, 0, 0, L - m, w, 1};
Coherence;
Physical Volume("near") = {1};
Physical Volume("far") = {2};
Physical Surface("start") = Surface In BoundingBox{-0.01, -1, -1, 0.01, 9, 9};
Physical Surface("finish") = Surface In BoundingBox{L - 0.01, -1, -1, L + 0.01, 9, 9};
