#include <hpgoal/output/escape.h>

#include <nlohmann/json.hpp>

namespace hpgoal
{
std::string json_string(const std::string &text)
{
  std::string escaped;
  for (const char c : nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace))
    if (c == '<')
      escaped += "\\u003c";
    else
      escaped += c;
  return escaped;
}

std::string xml_text(const std::string &text)
{
  // The round trip through JSON mends broken UTF-8. Of the rest, XML forbids only control characters, and these two.
  std::string valid = nlohmann::json::parse(json_string(text)).get<std::string>();
  for (const std::string_view forbidden : {"\xEF\xBF\xBE", "\xEF\xBF\xBF"})
    for (std::size_t at = 0; (at = valid.find(forbidden, at)) != std::string::npos;)
      valid.replace(at, forbidden.size(), "\uFFFD");

  std::string escaped;
  for (const char c : valid)
    switch (c)
      {
      case '&': escaped += "&amp;"; break;
      case '<': escaped += "&lt;"; break;
      case '>': escaped += "&gt;"; break;
      case '"': escaped += "&quot;"; break;
      default: escaped += static_cast<unsigned char>(c) < ' ' && c != '\n' ? ' ' : c;
      }
  return escaped;
}

std::string csv_field(const std::string &text)
{
  // A spreadsheet that splits at semicolons or tabs ignores the quotes, so a cell may start after any of those too.
  std::string plain;
  bool        may_start_cell = true;
  for (const char c : text)
    {
      const auto is_among = [c](std::string_view set) { return set.find(c) != std::string_view::npos; };
      if (may_start_cell && (is_among("=+-@") || (plain.empty() && is_among("\t\r"))))
        plain += '\'';
      plain += c;
      may_start_cell = is_among(";\t\r\n") || (may_start_cell && is_among(" \""));
    }
  if (plain.find_first_of(",\"\n\r") == std::string::npos)
    return plain;
  std::string quoted = "\"";
  for (const char c : plain)
    quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string base64(std::string_view bytes)
{
  constexpr const char *digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const auto            at     = [bytes](std::size_t i) -> unsigned {
    return i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 0;
  };
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  char       *out = text.data();
  for (std::size_t i = 0; i < bytes.size(); i += 3)
    {
      const unsigned word = at(i) << 16 | at(i + 1) << 8 | at(i + 2);
      *out++              = digits[word >> 18];
      *out++              = digits[word >> 12 & 63];
      *out++              = i + 1 < bytes.size() ? digits[word >> 6 & 63] : '=';
      *out++              = i + 2 < bytes.size() ? digits[word & 63] : '=';
    }
  return text;
}
} // namespace hpgoal
