// The report's picture of a level stays small, and keeps what matters.
#include <hpgoal/output/escape.h>
#include <hpgoal/output/report/picture.h>

#include <unit/gmock.h>

namespace hpgoal
{
namespace
{
using testing::HasSubstr;

/// The unit square in n × n cells of order 2, dealt out by rows, with u = x + 2 y.
Snapshot square(int n, const Communicator &comm)
{
  Snapshot snapshot{.point_fields = {{"u"}}, .cell_fields = {{"degree"}}};
  for (int row = comm.rank(); row < n; row += comm.size())
    for (int column = 0; column < n; ++column)
      {
        snapshot.orders.push_back(2);
        snapshot.cell_fields[0].values.push_back(5);
        for (const double y : {1. * row / n, (row + 0.5) / n, (row + 1.) / n})
          for (const double x : {1. * column / n, (column + 0.5) / n, (column + 1.) / n})
            {
              snapshot.points.push_back({x, y, 0});
              snapshot.point_fields[0].values.push_back(x + 2 * y);
            }
      }
  return snapshot;
}

TEST(ParallelPicture, ASmallMeshIsKeptWholeEvenIfARankHasNoCells)
{
  const Communicator comm;
  const std::string  json = picture_json(square(2, comm), comm);
  if (!comm.is_root())
    return;
  EXPECT_THAT(json, HasSubstr(R"("lower": [0, 0], "upper": [1, 1])"));
  EXPECT_THAT(json, HasSubstr(R"("raster": null)"));
  const std::size_t bytes_of_a_cell = 24 + 9 * 12;
  EXPECT_EQ(json.size() - json.find(R"("cells": ")"), 4 * bytes_of_a_cell * 4 / 3 + 12);
}

TEST(ParallelPicture, ALargeMeshBecomesARasterOfBoundedSize)
{
  const Communicator comm;
  const std::string  json = picture_json(square(250, comm), comm);
  EXPECT_LT(json.size(), 1.4e6);
  EXPECT_THAT(json, HasSubstr(R"({"low": 5, "high": 5, "codes": "AQABAAEA)"));
  EXPECT_THAT(json, testing::ContainsRegex(R"("low": 0\.00[0-9]*, "high": 2\.99)"));
}

TEST(Base64, MatchesTheExamplesOfItsStandard)
{
  EXPECT_EQ(base64(""), "");
  EXPECT_EQ(base64("f"), "Zg==");
  EXPECT_EQ(base64("fo"), "Zm8=");
  EXPECT_EQ(base64("foobar"), "Zm9vYmFy");
}
} // namespace
} // namespace hpgoal
