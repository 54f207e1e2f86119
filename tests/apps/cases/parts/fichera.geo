// Seven of the eight unit cubes around the origin.
SetFactory("OpenCASCADE");
Box(1) = {-1, -1, -1, 2, 2, 1};
Box(2) = {-1, -1, 0, 1, 2, 1};
Box(3) = {0, -1, 0, 1, 1, 1};
BooleanUnion{ Volume{1}; Delete; }{ Volume{2, 3}; Delete; }
