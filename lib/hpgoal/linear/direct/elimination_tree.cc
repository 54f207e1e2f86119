#include <hpgoal/linear/direct/dissection.h>
#include <hpgoal/linear/direct/elimination_tree.h>
#include <hpgoal/linear/front.h>
#include <hpgoal/linear/multigrid/skeleton_matrix.h>
#include <hpgoal/space/continuous/continuous_space.h>

#include <algorithm>
#include <map>

namespace hpgoal
{
namespace
{
/// The modes of a cell that live on the same faces, and so have the same pattern; or one unknown of a skeleton.
struct Group
{
  /// The unknown that `modes` count from.
  Index                   first;
  unsigned                faces;
  const std::vector<int> *modes;
  /// How many cells it appears in, or -1 if it is not eliminated here.
  int n_uses   = 0;
  int position = -1;

  int size() const { return static_cast<int>(modes->size()); }
};

/// A node of the binary tree of clusters, which may absorb its children.
struct Draft
{
  /// Groups in increasing order, each with the number of this cluster's cells that it appears in.
  std::vector<std::pair<int, int>> border;
  std::vector<int>                 pivots, cells, children;
  int                              n_pivots = 0, n_border = 0;
  bool                             is_root = true;
};

void append(std::vector<int> &to, const std::vector<int> &from)
{
  to.insert(to.end(), from.begin(), from.end());
}

class Builder
{
public:
  Builder(const LocalMatrix &matrix, bool eliminate) : layout(matrix.layout())
  {
    if (layout.continuous() != nullptr)
      draft_skeleton(*layout.continuous(), matrix, eliminate);
    else
      {
        make_groups();
        for (int cell = 0; cell < layout.n_owned_cells(); ++cell)
          drafts.push_back(draft_of_cell(matrix, cell));
        keep_interface(matrix, eliminate);
      }
    for (Draft &draft : drafts)
      find_pivots(draft);
    if (eliminate)
      for (const std::array<int, 2> &halves : join_cells(matrix))
        join(halves);
  }

  void write(EliminationTree &tree)
  {
    tree.position.resize(n_unknowns);
    const std::vector<int> order = postorder(tree);
    tree.n_eliminated            = n_placed;
    for (Group &group : groups)
      if (group.position < 0)
        {
          place(group, tree);
          if (group.first < n_owned)
            tree.interface_groups.push_back(group.size());
        }

    std::vector<std::pair<int, int>> runs;
    for (std::size_t i = 0; i < order.size(); ++i)
      {
        runs.clear();
        for (const std::pair<int, int> &use : drafts[order[i]].border)
          runs.emplace_back(groups[use.first].position, groups[use.first].size());
        std::sort(runs.begin(), runs.end());
        std::vector<int> &border = tree.nodes[i].border;
        border.reserve(drafts[order[i]].n_border);
        for (const auto &[first, size] : runs)
          for (int k = 0; k < size; ++k)
            border.push_back(first + k);
      }
  }

private:
  void draft_skeleton(const ContinuousSpace &space, const LocalMatrix &matrix, bool eliminate)
  {
    static const std::vector<int> single{0};
    n_owned    = space.skeleton().n_owned();
    n_unknowns = space.n_local();
    for (int unknown = 0; unknown < space.n_local(); ++unknown)
      groups.push_back({unknown, 0, &single, eliminate && !space.is_shared(unknown) ? 0 : -1});
    for (int cell = 0; cell < layout.n_owned_cells(); ++cell)
      {
        Draft &draft = drafts.emplace_back();
        draft.cells  = {cell};
        for (const int unknown : skeleton_unknowns_of(space, matrix, cell))
          {
            draft.border.emplace_back(unknown, 1);
            groups[unknown].n_uses += groups[unknown].n_uses >= 0 ? 1 : 0;
          }
      }
  }

  void make_groups()
  {
    n_owned    = layout.dofs().n_owned();
    n_unknowns = layout.offset(layout.n_cells());
    for (int cell = 0; cell < layout.n_cells(); ++cell)
      {
        const ElementModes &element = layout.element(cell);
        auto               &table   = modes_by_faces[element.degree()];
        if (table.empty())
          for (int mode = 0; mode < element.n_modes(); ++mode)
            table[element.faces_of(mode)].push_back(mode);
        for (const auto &[faces, modes] : table)
          groups.push_back({layout.offset(cell), faces, &modes});
        first_group.push_back(static_cast<int>(groups.size()));
      }
  }

  Draft draft_of_cell(const LocalMatrix &matrix, int cell)
  {
    Draft draft;
    draft.cells = {cell};
    draft.border.reserve(std::size_t{3} * (first_group[cell + 1] - first_group[cell]));
    for (const LocalMatrix::Link &link : matrix.links(cell))
      for (int g = first_group[link.cell]; g < first_group[link.cell + 1]; ++g)
        if ((groups[g].faces >> link.out->column_face & 1U) != 0)
          draft.border.emplace_back(g, 1);
    for (int g = first_group[cell]; g < first_group[cell + 1]; ++g)
      draft.border.emplace_back(g, 1);
    std::sort(draft.border.begin(), draft.border.end());
    draft.border.erase(std::unique(draft.border.begin(), draft.border.end()), draft.border.end());
    for (const std::pair<int, int> &use : draft.border)
      ++groups[use.first].n_uses;
    return draft;
  }

  void keep_interface(const LocalMatrix &matrix, bool eliminate)
  {
    for (int cell = 0; cell < layout.n_cells(); ++cell)
      {
        unsigned shared_faces = 0;
        for (const LocalMatrix::Link &link : matrix.links(cell))
          if (link.cell >= layout.n_owned_cells())
            shared_faces |= 1U << link.out->row_face;
        for (int g = first_group[cell]; g < first_group[cell + 1]; ++g)
          if (!eliminate || cell >= layout.n_owned_cells() || (groups[g].faces & shared_faces) != 0)
            groups[g].n_uses = -1;
      }
  }

  void find_pivots(Draft &draft) const
  {
    std::size_t n_kept = 0;
    for (const std::pair<int, int> &use : draft.border)
      if (const Group &group = groups[use.first]; use.second == group.n_uses)
        {
          draft.pivots.push_back(use.first);
          draft.n_pivots += group.size();
        }
      else
        {
          draft.border[n_kept++] = use;
          draft.n_border += group.size();
        }
    draft.border.resize(n_kept);
  }

  void join(const std::array<int, 2> &halves)
  {
    Draft       both;
    const auto &a = drafts[halves[0]].border, &b = drafts[halves[1]].border;
    both.border.reserve(a.size() + b.size());
    for (auto i = a.begin(), j = b.begin(); i != a.end() || j != b.end();)
      if (i != a.end() && j != b.end() && i->first == j->first)
        {
          both.border.emplace_back(i->first, i->second + j->second);
          ++i, ++j;
        }
      else
        both.border.push_back(j == b.end() || (i != a.end() && i->first < j->first) ? *i++ : *j++);
    find_pivots(both);

    for (const int half : halves)
      {
        Draft &child  = drafts[half];
        child.is_root = false;
        // A few zeros in a front cost less than another front.
        if (Front::cost(child.n_pivots + both.n_pivots, both.n_border) <
            Front::cost(child.n_pivots, child.n_border) + Front::cost(both.n_pivots, both.n_border))
          {
            both.pivots.insert(both.pivots.begin(), child.pivots.begin(), child.pivots.end());
            both.n_pivots += child.n_pivots;
            append(both.cells, child.cells);
            append(both.children, child.children);
            child         = Draft();
            child.is_root = false;
          }
        else
          both.children.push_back(half);
      }
    drafts.push_back(std::move(both));
  }

  void place(Group &group, EliminationTree &tree)
  {
    group.position = n_placed;
    for (const int mode : *group.modes)
      tree.position[group.first + mode] = n_placed++;
  }

  /// Makes the nodes and places their pivots. Returns the draft of each node.
  std::vector<int> postorder(EliminationTree &tree)
  {
    std::vector<int> order, pending, depth(drafts.size(), 0), node_of(drafts.size());
    for (int d = 0; d < static_cast<int>(drafts.size()); ++d)
      if (drafts[d].is_root)
        pending.push_back(d);
    while (!pending.empty())
      {
        order.push_back(pending.back());
        pending.pop_back();
        append(pending, drafts[order.back()].children);
        for (const int child : drafts[order.back()].children)
          depth[child] = depth[order.back()] + 1;
      }
    std::reverse(order.begin(), order.end());

    for (const int d : order)
      {
        Draft &draft = drafts[d];
        for (int &child : draft.children)
          child = node_of[child];
        node_of[d] = static_cast<int>(tree.nodes.size());
        tree.nodes.push_back(
            {n_placed, draft.n_pivots, {}, std::move(draft.cells), std::move(draft.children), depth[d]});
        for (const int g : draft.pivots)
          place(groups[g], tree);
      }
    return order;
  }

  const BlockLayout                                  &layout;
  std::map<int, std::map<unsigned, std::vector<int>>> modes_by_faces;
  std::vector<Group>                                  groups;
  std::vector<int>                                    first_group{0};
  std::vector<Draft>                                  drafts;
  Index                                               n_owned = 0, n_unknowns = 0;
  int                                                 n_placed = 0;
};
} // namespace

EliminationTree::EliminationTree(const LocalMatrix &matrix, bool eliminate)
{
  Builder(matrix, eliminate).write(*this);
}
} // namespace hpgoal
