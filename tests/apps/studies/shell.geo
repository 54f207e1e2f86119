// An eighth of the shell between two spheres.
SetFactory("OpenCASCADE");
DefineConstant[a = 1, b = 2];
Sphere(1) = {0, 0, 0, b, 0, Pi/2, Pi/2};
Sphere(2) = {0, 0, 0, a, 0, Pi/2, Pi/2};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
Physical Volume("shell") = {3};
Physical Surface("inner") = Surface In BoundingBox{-0.01, -0.01, -0.01, a + 0.01, a + 0.01, a + 0.01};
Physical Surface("outer") = {1};
