// The section of a porcelain post between an earthed floor and a metal ball. x is the radius, in millimetres.
SetFactory("OpenCASCADE");
height = 120; ball = 30; far = 250;

Disk(1) = {0, 0, 0, far};
Rectangle(2) = {0, 0, 0, far, far};
BooleanIntersection(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Rectangle(4) = {0, 0, 0, 15, height};
Rectangle(5) = {0, 40, 0, 45, 10, 4};
Rectangle(6) = {0, 40, 0, 15, 10};
BooleanUnion(7) = {Surface{4}; Delete;}{Surface{5, 6}; Delete;};
Disk(8) = {0, height, 0, ball};
BooleanDifference(9) = {Surface{7}; Delete;}{Surface{8};};
BooleanDifference(10) = {Surface{3}; Delete;}{Surface{8}; Delete;};
BooleanFragments{Surface{9, 10}; Delete;}{}

post[] = Surface In BoundingBox{-1, -1, -1, 46, height, 1};
Physical Surface("porcelain") = post[];
air[] = Surface{:};
air[] -= post[];
Physical Surface("air") = air[];
Physical Curve("floor") = Curve In BoundingBox{-1, -1, -1, far + 1, 1, 1};
on_ball[] = Curve In BoundingBox{-1, height - ball - 1, -1, ball + 1, height + ball + 1, 1};
Physical Curve("ball") = on_ball[];
