// One pole of a four-pole motor with surface magnets and twelve slots, in millimetres.
SetFactory("OpenCASCADE");
DefineConstant[angle = 0];                 // of the rotor in degrees, between -12 and 12

// Makes surface `made` between the radii `from` and `to`, and the angles `first` and `last` in degrees.
Macro Sector
  a = first*Pi/180; b = last*Pi/180; p = newp; c = newc; loop = newll + 4;
  Point(p) = {from*Cos(a), from*Sin(a), 0};     Point(p + 1) = {to*Cos(a), to*Sin(a), 0};
  Point(p + 2) = {to*Cos(b), to*Sin(b), 0};     Point(p + 3) = {from*Cos(b), from*Sin(b), 0};
  Line(c) = {p, p + 1};          Circle(c + 1) = {p + 1, 1, p + 2};
  Line(c + 2) = {p + 2, p + 3};  Circle(c + 3) = {p + 3, 1, p};
  Curve Loop(loop) = {c : c + 3};
  Plane Surface(made) = {loop};
Return

Point(1) = {0, 0, 0};
made = 1; from = 8;  to = 22; first = 0; last = 90; Call Sector;                    // the rotor
made = 2; from = 22; to = 25; first = 12.5 + angle; last = 77.5 + angle; Call Sector; // its magnet
made = 3; from = 22; to = 26; first = 0; last = 90; Call Sector;                    // the gap
made = 4; from = 26; to = 48; Call Sector;                                          // the stator
For k In {0 : 2}
  made = 11 + k; from = 28; to = 39; first = 30*k + 7; last = 30*k + 23; Call Sector; // a slot
  made = 21 + k; from = 26; to = 28; first = 30*k + 13; last = 30*k + 17; Call Sector; // its opening
EndFor
BooleanDifference(5) = {Surface{3}; Delete;}{Surface{2};};
BooleanDifference(6) = {Surface{4}; Delete;}{Surface{11 : 13, 21 : 23};};
Coherence;

Physical Surface("rotor") = {1};
Physical Surface("magnet") = {2};
Physical Surface("air") = {5, 21 : 23};
Physical Surface("stator") = {6};
Physical Surface("slot A") = {11};
Physical Surface("slot C") = {12};
Physical Surface("slot B") = {13};
Physical Curve("first") = Curve In BoundingBox{0, -0.1, -1, 49, 0.1, 1};
Physical Curve("second") = Curve In BoundingBox{-0.1, 0, -1, 0.1, 49, 1};
