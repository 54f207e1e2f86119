// A square with two small holes. Each is one closed Bezier curve with a corner, and has the area 0.0015.
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0}; Point(4) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1 : 4};
For k In {1 : 2}
  x = 0.25 * k - 0.05;
  Point(10 * k) = {x, 0.3, 0}; Point(10 * k + 1) = {x + 0.1, 0.3, 0}; Point(10 * k + 2) = {x, 0.4, 0};
  Bezier(10 * k) = {10 * k, 10 * k + 1, 10 * k + 2, 10 * k};
  Curve Loop(10 * k) = {10 * k};
EndFor
Plane Surface(1) = {1, 10, 20};
