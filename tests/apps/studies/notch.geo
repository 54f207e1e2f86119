// An L with its inner corner at (c, 1), an electrode that ends at (e, 0), and a spline that bulges on the left.
DefineConstant[c = 1, e = 0.7, bulge = 0.2];
Point(1) = {0, 0, 0};  Point(2) = {e, 0, 0};  Point(3) = {2, 0, 0};  Point(4) = {2, 1, 0};
Point(5) = {c, 1, 0};  Point(6) = {c, 2, 0};  Point(7) = {0, 2, 0};  Point(8) = {-bulge, 0.8, 0};
For k In {1 : 6}
  Line(k) = {k, k + 1};
EndFor
Spline(7) = {7, 8, 1};
Curve Loop(1) = {1 : 7};
Plane Surface(1) = {1};
Physical Surface("plate") = {1};
Physical Curve("electrode") = {1};
Physical Curve("top") = {6};
