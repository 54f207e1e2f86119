// Two unit squares side by side.
Point(1) = {-1, 0, 0}; Point(2) = {0, 0, 0}; Point(3) = {1, 0, 0};
Point(4) = {1, 1, 0};  Point(5) = {0, 1, 0}; Point(6) = {-1, 1, 0};
For k In {1 : 6}
  Line(k) = {k, k % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6};  Plane Surface(1) = {1};
Curve Loop(2) = {2, 3, 4, -7}; Plane Surface(2) = {2};
Physical Surface("poor") = {1}; Physical Surface("good") = {2};
Physical Curve("under_poor") = {1};
