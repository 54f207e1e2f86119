#include <hpgoal/base/errors.h>
#include <hpgoal/checkpoint/checkpoint_format.h>

#include <fmt/format.h>
#include <zlib.h>

#include <bit>

namespace hpgoal
{
namespace
{
static_assert(std::endian::native == std::endian::little, "Checkpoints are little-endian.");

/// A field is its length, followed by its bytes.
using Length = std::uint64_t;

std::string first_line()
{
  return fmt::format("hpgoal checkpoint {}\n", CheckpointFiles::format);
}

template <typename T>
std::string_view bytes_of(const T *values, std::size_t count = 1)
{
  return {reinterpret_cast<const char *>(values), count * sizeof(T)};
}

template <typename List>
List list_from(std::string_view bytes)
{
  List list(bytes.size() / sizeof(double));
  std::copy_n(bytes.data(), list.size() * sizeof(double), reinterpret_cast<char *>(list.data()));
  return list;
}

void add_field(std::string &out, std::string_view bytes)
{
  const Length length = bytes.size();
  out.append(bytes_of(&length)).append(bytes);
}

std::string_view take_field(std::string_view &in)
{
  Length length = 0;
  if (in.copy(reinterpret_cast<char *>(&length), sizeof length) < sizeof length || length > in.size() - sizeof length)
    throw InputError({}, "The checkpoint is malformed. Start afresh, without --resume.");
  const std::string_view field = in.substr(sizeof length, length);
  in.remove_prefix(sizeof length + length);
  return field;
}
} // namespace

std::uint32_t checksum_of(std::string_view bytes, std::uint32_t of_earlier_bytes)
{
  return bytes.empty() ? of_earlier_bytes
                       : crc32_z(of_earlier_bytes, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size());
}

std::string head_bytes(const Checkpoint &checkpoint)
{
  std::string texts, numbers, head;
  for (const auto &[name, text] : checkpoint.texts)
    {
      add_field(texts, name);
      add_field(texts, text);
    }
  for (const auto &[name, list] : checkpoint.numbers)
    {
      add_field(numbers, name);
      add_field(numbers, bytes_of(list.data(), list.size()));
    }
  add_field(head, texts);
  add_field(head, numbers);
  return head;
}

std::string cell_bytes(const Checkpoint &checkpoint)
{
  std::string bytes;
  for (const Vector &cell : checkpoint.cells)
    add_field(bytes, bytes_of(cell.data(), cell.size()));
  return bytes;
}

Checkpoint checkpoint_from(std::string_view head, std::string_view cells)
{
  Checkpoint checkpoint;
  for (std::string_view texts = take_field(head); !texts.empty();)
    {
      const std::string name(take_field(texts));
      checkpoint.texts[name] = take_field(texts);
    }
  for (std::string_view numbers = take_field(head); !numbers.empty();)
    {
      const std::string name(take_field(numbers));
      checkpoint.numbers[name] = list_from<std::vector<double>>(take_field(numbers));
    }
  while (!cells.empty())
    checkpoint.cells.push_back(list_from<Vector>(take_field(cells)));
  return checkpoint;
}

CheckpointWriter::CheckpointWriter(const std::filesystem::path &path, std::string_view head) : file(path)
{
  std::string bytes = first_line();
  add_field(bytes, head);
  file.write(bytes);
  checksum = checksum_of(bytes);
}

void CheckpointWriter::add_cells(std::string_view bytes)
{
  file.write(bytes);
  checksum = checksum_of(bytes, checksum);
}

AtomicFile &CheckpointWriter::finish()
{
  file.write(bytes_of(&checksum));
  return file;
}

bool CheckpointReader::is_whole(const std::filesystem::path &path)
{
  std::ifstream in(path, std::ios::binary);
  std::string   piece(1 << 16, '\0');
  std::uint32_t checksum = 0;
  while (in.read(piece.data(), std::ssize(piece)).gcount() > 0)
    checksum = checksum_of({piece.data(), static_cast<std::size_t>(in.gcount())}, checksum);
  // Any bytes that are followed by their own CRC-32 have this one.
  return checksum == 0x2144DF1C && std::filesystem::file_size(path) > first_line().size();
}

CheckpointReader::CheckpointReader(const std::filesystem::path &path)
    : name(path), file(path, std::ios::binary), left(std::filesystem::file_size(path) - sizeof(std::uint32_t))
{
  if (take(first_line().size()) != first_line())
    throw InputError({name}, fmt::format("This version of hpgoal reads checkpoints of format {} only. Resume with the "
                                         "version that wrote the file, or start afresh, without --resume.",
                                         CheckpointFiles::format));
  first_field = next_field();
}

std::string CheckpointReader::take(std::uint64_t count)
{
  std::string bytes(std::min(count, left), '\0');
  if (count > left || !file.read(bytes.data(), std::ssize(bytes)))
    throw InputError({name}, "The checkpoint cannot be read to its end. Start afresh, without --resume.");
  left -= count;
  return bytes;
}

std::string CheckpointReader::next_field()
{
  Length length = 0;
  take(sizeof length).copy(reinterpret_cast<char *>(&length), sizeof length);
  return take(length);
}

std::string CheckpointReader::next_cells(int parts)
{
  std::string bytes;
  for (const std::uint64_t rest = left - left / parts; left > rest;)
    add_field(bytes, next_field());
  return bytes;
}
} // namespace hpgoal
