// Steady conduction in either part with GetDP, on curved tetrahedra of ten nodes. A part has only some of the faces.
// Its goal, the mean over the heated face or the dissipated power, goes to goal.txt.
DefineConstant[ conductivity = 1, film = 0, load = 0, heatedArea = 0 ];
Group {
  Metal = Region[1]; Heated = Region[2]; Cooled = Region[3]; High = Region[4]; Low = Region[5];
  Whole = Region[{Metal, Heated, Cooled}];
}
Constraint { { Name Fixed; Case { { Region High; Value 1; } { Region Low; Value 0; } } } }
Jacobian { { Name Map; Case { { Region Metal; Jacobian Vol; } { Region All; Jacobian Sur; } } } }
Integration {
  { Name Rule; Case { { Type Gauss; Case { { GeoElement Triangle2; NumberOfPoints 7; }
                                           { GeoElement Tetrahedron2; NumberOfPoints 4; } } } } }
}
FunctionSpace {
  { Name Nodal; Type Form0;
    BasisFunction { { Name shape; NameOfCoef atNode; Function BF_Node; Support Whole; Entity NodesOf[All]; } }
    Constraint { { NameOfCoef atNode; EntityType NodesOf; NameOfConstraint Fixed; } }
  }
}
Formulation {
  { Name Conduction; Type FemEquation;
    Quantity { { Name v; Type Local; NameOfSpace Nodal; } }
    Equation {
      Integral { [ conductivity * Dof{d v}, {d v} ]; In Metal; Jacobian Map; Integration Rule; }
      If (heatedArea > 0)
        Integral { [ film * Dof{v}, {v} ]; In Cooled; Jacobian Map; Integration Rule; }
        Integral { [ -load / heatedArea, {v} ]; In Heated; Jacobian Map; Integration Rule; }
      EndIf
    }
  }
}
Resolution {
  { Name Steady; System { { Name A; NameOfFormulation Conduction; } }
    Operation { Generate[A]; Solve[A]; PostOperation[theGoal]; }
  }
}
PostProcessing {
  { Name Goals; NameOfFormulation Conduction;
    Quantity {
      { Name mean; Value { Integral { [ {v} / heatedArea ]; In Heated; Jacobian Map; Integration Rule; } } }
      { Name power; Value { Integral { [ conductivity * SquNorm[{d v}] ]; In Metal; Jacobian Map; Integration Rule; } } }
    }
  }
}
PostOperation {
  { Name theGoal; NameOfPostProcessing Goals;
    Operation {
      If (heatedArea > 0)
        Print[ mean[Heated], OnGlobal, Format Table, File "goal.txt" ];
      Else
        Print[ power[Metal], OnGlobal, Format Table, File "goal.txt" ];
      EndIf
    }
  }
}
