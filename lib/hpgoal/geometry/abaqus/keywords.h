/// \file
/// Internal. Which keywords of Abaqus bear on a mesh.
#pragma once

#include <hpgoal/geometry/abaqus/cards.h>

namespace hpgoal::reading
{
/// Abaqus lets a keyword or a parameter be cut short while it stays unambiguous. This spells out those that the reader
/// takes, and throws an InputError at any other parameter of theirs.
void spell_out(Card &card);

/// Throws an InputError if the card changes the nodes or elements, or joins them, in a way that the reader cannot.
/// Loads, materials, steps and output do not: the problem file states the physics.
void refuse_if_unsupported(const Card &card);
} // namespace hpgoal::reading
