// A heat sink of 70 x 50 mm with seven fins, rounded at their roots, and four holes. Its profile is drawn in the plane
// y = -25 mm and extruded. The model is in metres.
SetFactory("OpenCASCADE");
mm = 0.001;
front = -25*mm;

// The outline runs from left to right over the fins. Points and curves are numbered along it.
Point(1) = {-35*mm, front, 0};
Point(2) = {-35*mm, front, 5*mm};
Line(1) = {1, 2};
n = 2;
For fin In {-3 : 3}
  middle = 8*mm*fin;
  across[] = {-2, -1, -1, 1, 1, 2};
  height[] = {5, 6, 30, 30, 6, 5};
  For k In {0 : 5}
    Point(n + 1) = {middle + across[k]*mm, front, height[k]*mm};
    If (k == 1 || k == 5)
      Point(1000 + n) = {middle + (k - 3)*mm, front, 6*mm};
      Circle(n) = {n, 1000 + n, n + 1};
      Delete { Point{1000 + n}; }
    Else
      Line(n) = {n, n + 1};
    EndIf
    n += 1;
  EndFor
EndFor
Point(n + 1) = {35*mm, front, 5*mm};
Point(n + 2) = {35*mm, front, 0};
Line(n) = {n, n + 1};
Line(n + 1) = {n + 1, n + 2};
Line(n + 2) = {n + 2, 1};
Curve Loop(1) = {1 : n + 2};
Plane Surface(1) = {1};
Extrude {0, 50*mm, 0} { Surface{1}; }

For k In {0 : 3}
  Cylinder(10 + k) = {(2*(k % 2) - 1)*30.5*mm, (2*Floor(k/2) - 1)*18*mm, 0, 0, 0, 5*mm, 1.7*mm};
EndFor
BooleanDifference(2) = { Volume{1}; Delete; }{ Volume{10 : 13}; Delete; };
Rectangle(500) = {-4*mm, -11*mm, 0, 16*mm, 16*mm};
BooleanFragments{ Volume{2}; Delete; }{ Surface{500}; Delete; }

heated() = Surface In BoundingBox{-5*mm, -12*mm, -mm, 13*mm, 6*mm, mm};
cooled() = Surface{:};
cooled() -= heated();
Physical Volume("metal", 1) = Volume{:};
Physical Surface("heated", 2) = heated();
Physical Surface("cooled", 3) = cooled();
