// One pitch of a steel tube with a pressed-on aluminium fin. x is the radius, in millimetres.
bore = 10; tube = 12; collar = 12.5; tip = 28; pitch = 3; fin = 0.5;

Point(1) = {bore, 0, 0};       Point(2) = {tube, 0, 0};       Point(3) = {collar, 0, 0};
Point(4) = {collar, 1, 0};     Point(5) = {tip, 1, 0};        Point(6) = {tip, 1 + fin, 0};
Point(7) = {collar, 1 + fin, 0};
Point(8) = {collar, pitch, 0}; Point(9) = {tube, pitch, 0};   Point(10) = {bore, pitch, 0};
For k In {1 : 10}
  Line(k) = {k, k % 10 + 1};
EndFor
Line(11) = {2, 9};
Curve Loop(1) = {1, 11, 9, 10};  Plane Surface(1) = {1};
Curve Loop(2) = {2 : 8, -11};    Plane Surface(2) = {2};

Physical Surface("steel") = {1};
Physical Surface("aluminium") = {2};
Physical Curve("water") = {10};
Physical Curve("air") = {3 : 7};
Physical Curve("fit") = {11};
Physical Curve("below") = {1, 2};
Physical Curve("above") = {8, 9};
