/// \file
/// Internal. Names deal.II's heavy classes without their headers, which take ten seconds to compile.
#pragma once

namespace dealii
{
template <int, int>
class CellAccessor;
template <int, int>
class DoFHandler;
template <int, int>
class Mapping;
template <typename>
class TriaActiveIterator;

namespace parallel
{
template <int, int>
class TriangulationBase;
}
} // namespace dealii

namespace hpgoal
{
template <int dim>
using ActiveCell = dealii::TriaActiveIterator<dealii::CellAccessor<dim, dim>>;
template <int dim>
using ParallelTriangulation = dealii::parallel::TriangulationBase<dim, dim>;
} // namespace hpgoal
