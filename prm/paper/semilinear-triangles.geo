// The unit square in 64 quadrilaterals, which AMA cuts into 128 triangles: a tilted square in the middle, and three
// blocks in each corner. Two sides of the tilted square lie on the lines where the source and the goal jump.

x[] = {0, 1, 1, 0};
y[] = {0, 0, 1, 1};

// Around corner k, counter-clockwise: the midpoint of the side before it, a quarter point, the corner, a quarter point.
For k In {0 : 3}
  j = (k + 3) % 4;
  l = (k + 1) % 4;
  Point(1 + 4 * k) = {(x[j] + x[k]) / 2, (y[j] + y[k]) / 2, 0};
  Point(2 + 4 * k) = {(x[j] + 3 * x[k]) / 4, (y[j] + 3 * y[k]) / 4, 0};
  Point(3 + 4 * k) = {x[k], y[k], 0};
  Point(4 + 4 * k) = {(3 * x[k] + x[l]) / 4, (3 * y[k] + y[l]) / 4, 0};
  // The centre of the corner's triangle, and the midpoint of its long side.
  Point(20 + k) = {(2 * x[k] + 0.5) / 3, (2 * y[k] + 0.5) / 3, 0};
  Point(30 + k) = {(x[k] + 0.5) / 2, (y[k] + 0.5) / 2, 0};
EndFor
Point(40) = {0.5, 0.5, 0};
For i In {1 : 16}
  Line(i) = {i, i % 16 + 1};
EndFor

For k In {0 : 3}
  Line(20 + k) = {20 + k, 2 + 4 * k};
  Line(24 + k) = {20 + k, 4 + 4 * k};
  Line(28 + k) = {20 + k, 30 + k};
  Line(32 + k) = {1 + 4 * k, 30 + k};
  Line(36 + k) = {30 + k, (4 + 4 * k) % 16 + 1};
  Line(40 + k) = {40, 30 + k};
EndFor
For k In {0 : 3}
  l = (k + 1) % 4;
  Curve Loop(1 + 3 * k) = {1 + 4 * k, -(20 + k), 28 + k, -(32 + k)};
  Curve Loop(2 + 3 * k) = {20 + k, 2 + 4 * k, 3 + 4 * k, -(24 + k)};
  Curve Loop(3 + 3 * k) = {24 + k, 4 + 4 * k, -(36 + k), -(28 + k)};
  Curve Loop(13 + k)    = {40 + k, 36 + k, 32 + l, -(40 + l)};
EndFor
For i In {1 : 16}
  Plane Surface(i) = {i};
EndFor

Transfinite Curve{1 : 16, 20 : 43} = 3;
Transfinite Surface{1 : 16};
Recombine Surface{1 : 16};

Physical Surface("source", 1) = {1 : 3};   // x + y <= 0.5
Physical Surface("goal", 2)   = {7 : 9};   // x + y >= 1.5
Physical Surface("rest", 3)   = {4 : 6, 10 : 16};
