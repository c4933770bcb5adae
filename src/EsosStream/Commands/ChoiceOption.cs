using System.CommandLine;
using EsosStream.Formats.Records;

namespace EsosStream.Commands;

/// <summary>
/// An option that takes one of an enum's names, in any case.
/// The parser's own would take numbers too, and name the type in its error.
/// </summary>
internal sealed class ChoiceOption<T> : Option<T?>
    where T : struct, Enum
{
    public ChoiceOption(string name, string description)
        : base(name)
    {
        string[] words = [.. Enum.GetNames<T>().Select(word => word.ToLowerInvariant())];
        Description = description;
        HelpName = string.Join('|', words);
        CustomParser = result =>
        {
            string given = result.Tokens[0].Value;
            if (words.Contains(given, StringComparer.OrdinalIgnoreCase))
            {
                return Enum.Parse<T>(given, ignoreCase: true);
            }

            result.AddError($"{name} must be one of {string.Join(", ", words)}, not {Names.Quote(given)}.");
            return null;
        };
    }
}
