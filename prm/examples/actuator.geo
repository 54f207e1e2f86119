// The section of a solenoid: a plunger in an iron pot with a coil. x is the radius, in millimetres.
SetFactory("OpenCASCADE");
DefineConstant[gap = 2];

Rectangle(1) = {0, 0, 0, 20, 40};          // the pot, less
Rectangle(2) = {6.3, 5, 0, 10.7, 30};      // its window
Rectangle(3) = {0, 12, 0, 6.3, 28};        // and its bore
BooleanDifference(4) = {Surface{1}; Delete;}{Surface{2, 3}; Delete;};
Rectangle(5) = {0, 12 + gap, 0, 6, 34};    // the plunger
Rectangle(6) = {7.5, 6, 0, 8.5, 28};       // the winding
Rectangle(7) = {0, -8, 0, 30, 64};         // all of it, with air around
BooleanDifference(8) = {Surface{7}; Delete;}{Surface{4, 5, 6};};
Coherence;

Physical Surface("pot") = {4};
Physical Surface("plunger") = {5};
Physical Surface("winding") = {6};
Physical Surface("air") = {8};
