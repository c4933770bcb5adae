using System.CommandLine;
using System.Globalization;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring.Fleets;

namespace EsosStream.Commands;

/// <summary>A length of time on the command line, which is read before its fleet is known.</summary>
/// <param name="IsSeconds">False for a plain number, which is in the fleet's time units.</param>
internal sealed record Length(double Amount, bool IsSeconds)
{
    public static Option<Length?> Option(string name, string description) =>
        new(name)
        {
            Description = $"{description} Give time units, or a length such as 48h.",
            HelpName = "T",
            CustomParser = result =>
            {
                Length? length = Parse(result.Tokens[0].Value);
                if (length is null)
                {
                    result.AddError(
                        $"{name} must be a number above 0 or a length of time such as 48h, "
                            + $"not {Names.Quote(result.Tokens[0].Value)}."
                    );
                }

                return length;
            },
        };

    public double In(TimeUnit unit) => IsSeconds ? Amount / (int)unit : Amount;

    private static Length? Parse(string text)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double units))
        {
            return units > 0 && double.IsFinite(units) ? new(units, IsSeconds: false) : null;
        }

        return Questions.Seconds(text) is { } seconds ? new(seconds, IsSeconds: true) : null;
    }
}
