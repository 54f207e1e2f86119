/// \file
/// Internal. Text as people save and type it.
#pragma once

#include <hpgoal/base/errors.h>

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hpgoal::text
{
inline constexpr std::size_t max_file_size = 4 << 20;

/// The bytes of a file. `named_at` is where the user asked for it.
std::string read_file(const std::filesystem::path &file, const Location &named_at = {});

/// UTF-8 with "\n" line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ends.
std::string decode(std::string_view bytes, const std::string &file);

/// Replaces typographic spaces, dashes, quotes and multiplication signs by their ASCII forms.
std::string plain(std::string_view text);

/// Without the white space, typographic or not, at its ends.
std::string_view trim(std::string_view text);

/// The form in which keys are compared: plain, in lower case, with single spaces between words.
std::string folded(std::string_view text);

/// The trimmed pieces between the separators that are outside double quotes.
std::vector<std::string> split(std::string_view text, char separator);

/// The lines, untrimmed.
std::vector<std::string_view> lines(std::string_view text);

/// In double quotes, with those inside doubled.
std::string quote(std::string_view text);
/// Undoes quote(), and also strips single or typographic quotes. Other text is returned as it is.
std::string unquote(std::string_view text);

/// Cut between two characters if it is longer, with "..." for the rest.
std::string shortened(std::string_view text, std::size_t most_bytes);
/// In double quotes and cut to a length that suits a message.
std::string cite(std::string_view text);

/// A finite number with a decimal point, if the text is nothing else.
std::optional<double> to_number(std::string_view text);

/// ` Did you mean "..."?` if a candidate is close to the word, and otherwise nothing.
std::string suggestion(std::string_view word, const std::vector<std::string> &candidates);

/// "a, b, c"
std::string join(const std::vector<std::string> &words, std::string_view separator = ", ");

constexpr bool is_digit(char c)
{
  return c >= '0' && c <= '9';
}
constexpr bool is_letter(char c)
{
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
} // namespace hpgoal::text
