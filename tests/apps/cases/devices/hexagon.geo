For k In {0 : 5}
  Point(k + 1) = {Cos(k*Pi/3), Sin(k*Pi/3), 0};
EndFor
For k In {1 : 6}
  Line(k) = {k, k % 6 + 1};
  Physical Curve(k) = {k};
EndFor
Curve Loop(1) = {1 : 6}; Plane Surface(1) = {1}; Physical Surface(1) = {1};
