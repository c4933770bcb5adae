using System.CommandLine;
using System.Globalization;

namespace EsosStream.Commands;

/// <summary>Numeric options whose error says what is wanted.</summary>
internal static class NumberOptions
{
    public static Option<int?> Count(string name, int most, string description) =>
        Of<int>(name, "N", description, $"a whole number from 1 to {most:N0}", count => count >= 1 && count <= most);

    public static Option<long?> Seed() =>
        Of<long>("--seed", "N", "The same seed gives the same result. Default: 1.", "a whole number", _ => true);

    public static Option<T?> Of<T>(
        string name,
        string helpName,
        string description,
        string wanted,
        Func<T, bool> allowed
    )
        where T : struct, System.Numerics.INumber<T> =>
        new(name)
        {
            Description = description,
            HelpName = helpName,
            CustomParser = result =>
            {
                if (
                    T.TryParse(result.Tokens[0].Value, NumberStyles.Float, CultureInfo.InvariantCulture, out T value)
                    && allowed(value)
                )
                {
                    return value;
                }

                result.AddError($"{name} must be {wanted}, not {Formats.Records.Names.Quote(result.Tokens[0].Value)}.");
                return null;
            },
        };
}
