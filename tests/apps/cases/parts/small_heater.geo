// Half a ball, with a patch in the middle of its flat face that is a thousand times smaller.
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1, 0, Pi/2};
Disk(20) = {0, 0, 0, 0.001};
BooleanFragments{ Volume{1}; Delete; }{ Surface{20}; Delete; }
dome() = Surface{:};
dome() -= Surface In BoundingBox{-2, -2, -0.1, 2, 2, 0.1};
Physical Surface("heater") = Surface In BoundingBox{-0.1, -0.1, -0.1, 0.1, 0.1, 0.1};
Physical Surface("dome") = dome();
