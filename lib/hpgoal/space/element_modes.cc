#include <hpgoal/space/element_modes.h>

#include <algorithm>
#include <cassert>
#include <map>

namespace hpgoal
{
const ElementModes &ElementModes::get(Shape shape, int degree)
{
  static std::map<std::pair<Shape, int>, ElementModes> elements;
  const auto                                           found = elements.find({shape, degree});
  return found != elements.end()
             ? found->second
             : elements.emplace(std::pair(shape, degree), ElementModes(shape, degree)).first->second;
}

ElementModes::ElementModes(Shape shape, int degree) : cell_shape(shape), max_degree(degree)
{
  assert(degree >= 1);
  if (shape == Shape::tetrahedron)
    {
      list_tetrahedron_modes();
      return;
    }
  if (shape == Shape::triangle)
    {
      // Faces 0 and 1 meet at the apex, which face 3 has become.
      append({0, 0, 0}, 0b101);
      append({1, 0, 0}, 0b110);
      append({0, 1, 0}, 0b011);
      for (int shell = 2; shell <= degree; ++shell)
        {
          append({0, shell, 0}, 0b001);
          append({1, shell, 0}, 0b010);
          append({shell, 0, 0}, 0b100);
          for (int i = 2; i < shell; ++i)
            append({i, shell + 1 - i, 0}, 0);
        }
      return;
    }
  for (int shell = 1; shell <= degree; ++shell)
    for (int k = 0; k <= (dim() == 3 ? shell : 0); ++k)
      for (int j = 0; j <= shell; ++j)
        for (int i = 0; i <= shell; ++i)
          if (std::max({i, j, k, 1}) == shell)
            {
              const std::array<int, 3> index{i, j, k};
              unsigned                 mask = 0;
              for (int d = 0; d < dim(); ++d)
                if (index[d] < 2)
                  mask |= 1U << (2 * d + index[d]);
              append(index, mask);
            }
}

// Each face sees the modes of a triangle, in the triangle's order. So the k-th face modes of two neighbours agree.
void ElementModes::list_tetrahedron_modes()
{
  // A mode lives on the faces that have all of its vertices.
  constexpr std::array<unsigned, 4> at{0b10101, 0b10110, 0b10011, 0b00111};
  append({0, 0, 0}, at[0]);
  append({1, 0, 0}, at[1]);
  append({0, 1, 0}, at[2]);
  append({0, 0, 1}, at[3]);
  for (int shell = 2; shell <= max_degree; ++shell)
    {
      append({0, 0, shell}, at[0] & at[3]);
      append({1, 0, shell}, at[1] & at[3]);
      append({0, 1, shell}, at[2] & at[3]);
      append({0, shell, 0}, at[0] & at[2]);
      append({1, shell, 0}, at[1] & at[2]);
      append({shell, 0, 0}, at[0] & at[1]);
      for (int i = 2; i < shell; ++i)
        {
          append({0, i, shell + 1 - i}, at[0] & at[2] & at[3]);
          append({1, i, shell + 1 - i}, at[1] & at[2] & at[3]);
          append({i, 0, shell + 1 - i}, at[0] & at[1] & at[3]);
          append({i, shell + 1 - i, 0}, at[0] & at[1] & at[2]);
          for (int j = 2; i + j <= shell; ++j)
            append({i, j, shell + 2 - i - j}, 0);
        }
    }
}

void ElementModes::append(const std::array<int, 3> &index, unsigned face_mask)
{
  for (int face = 0; face < 2 * dim(); ++face)
    if ((face_mask >> face & 1U) != 0)
      modes_on_face[face].push_back(n_modes());
  indices.push_back(index);
  face_masks.push_back(face_mask);
}
} // namespace hpgoal
