using EsosStream.Formats.Records;
using EsosStream.Formats.Samples;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Drafting;

/// <summary>A column, or a JSON path, with its value in each record.</summary>
internal sealed class RawColumn(string name, string[] values)
{
    private const int Judged = 300;

    public string Name => name;

    public string[] Values => values;

    /// <summary>Without blanks, in the order in which they first appear.</summary>
    public string[] Distinct { get; } = [.. values.Where(value => !IsBlank(value)).Distinct()];

    /// <summary>The share of the records that have a value.</summary>
    public double Filled => values.Count(value => !IsBlank(value)) / (double)values.Length;

    /// <summary>What <c>input.schema</c> must say for it to have these values.</summary>
    public string? Type { get; init; }

    public bool HoldsTimes => Mostly(IsTime);

    /// <summary>Whether it holds quantities, and not codes or names that are numbers.</summary>
    public bool HoldsMeasurements =>
        Mostly(value => Numbers.IsNumber(value))
        && !IsNamed("id no nr number")
        && (
            Vocabulary.NamesMeasurement(name)
            || Distinct.Take(Judged).Any(value => value.AsSpan().ContainsAny('.', ','))
        );

    public bool HoldsBits => Distinct.All(value => ValueTable.NumberOf(value) is 0 or 1);

    public bool HoldsDatesAlone =>
        Distinct
            .Take(Judged)
            .All(value =>
                WrittenTime.Parse(value) is { Micros: null or 0 } || int.TryParse(value, out int day) && day < 1e5
            );

    public bool HoldsClocks =>
        Mostly(value => TimeOfDay.HasColon(value))
        || (IsNamed("time zeit uhrzeit start end") && Mostly(value => TimeOfDay.Resembles(new(CellKind.Text, value))));

    public static bool IsTime(string value) =>
        WrittenTime.Parse(value) is { Month: > 0 and <= 31 } and not { Year: >= 2100 and < 9999 }
            && (!Numbers.IsNumber(value) || value[0] == '2')
        || (Numbers.TryPlain(TimeReader.WithoutDateWrapper(value), out double number) && IsUnixTimeOfOurDay(number));

    public bool IsNamed(string words) => Vocabulary.HasAny(name, Vocabulary.Set(words));

    public bool Mostly(Func<string, bool> fits) =>
        Distinct.Take(Judged).Count(fits) > 0.6 * Math.Min(Judged, Distinct.Length);

    private static bool IsBlank(string value) => value.Length == 0 || Cell.IsPlaceholder(value);

    // From 2001 to 2036 in any unit. Serial numbers seldom fall there.
    private static bool IsUnixTimeOfOurDay(double number) =>
        Array.Exists([1, 1e3, 1e6, 1e9], unit => number / unit is >= 1e9 and < 2.1e9);
}
