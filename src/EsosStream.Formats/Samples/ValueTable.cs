using System.Globalization;
using EsosStream.Formats.Records;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Samples;

/// <summary>What the values of a tag mean: a listed one first, then the first range that holds it, then "*".</summary>
internal sealed class ValueTable
{
    private const string AnyValue = "*";

    private readonly Dictionary<double, EventType?> numbers = [];
    private readonly NameTable<EventType?> words;
    private readonly List<(Interval Range, EventType? Type)> ranges = [];

    public ValueTable(IReadOnlyDictionary<string, string> values)
    {
        List<(string, EventType?)> named = [];
        foreach ((string value, string meaning) in values)
        {
            EventType? type = EventTypes.Parse(meaning);
            IsOfComponent |= type is { } known && Event.NeedsComponent(known);
            if (NumberOf(value) is { } number)
            {
                numbers[number] = type;
            }
            else if (RangeOf(value) is { } range)
            {
                ranges.Add((range, type));
            }
            else
            {
                named.Add((value, type));
            }
        }

        words = new(named);
    }

    /// <summary>Whether its types concern one component, and not the whole system.</summary>
    public bool IsOfComponent { get; }

    /// <summary>Why a key that is meant for a range is none, or null.</summary>
    public static string? Fault(string value) =>
        (value is ['<' or '>', ..] || value.Contains("..", StringComparison.Ordinal)) && RangeOf(value) is null
            ? "a range is written like \">0.5\", \"<=0.5\" or \"2..5\""
            : null;

    /// <summary>The same for all spellings of one value.</summary>
    public static string Canonical(ReadOnlySpan<char> value) =>
        NumberOf(value)?.ToString(CultureInfo.InvariantCulture) ?? Names.Loose(value);

    /// <summary>Adding 0 makes minus zero plain.</summary>
    public static double? NumberOf(ReadOnlySpan<char> value) =>
        value switch
        {
            "1" or "true" or "True" or "TRUE" => 1,
            "0" or "false" or "False" or "FALSE" => 0,
            _ => Numbers.TryPlain(value, out double number) ? number + 0 : null,
        };

    /// <param name="number">Null for a value that is none.</param>
    public bool TryFindListed(ReadOnlySpan<char> value, double? number, out EventType? type)
    {
        if (number is not { } known)
        {
            return words.TryFind(value, out type);
        }

        if (numbers.TryGetValue(known, out type))
        {
            return true;
        }

        foreach ((Interval range, EventType? meaning) in ranges)
        {
            if (known >= range.Lowest && known <= range.Highest)
            {
                type = meaning;
                return true;
            }
        }

        return false;
    }

    public bool TryFindAny(out EventType? type) => words.TryFind(AnyValue, out type);

    private static Interval? RangeOf(string text)
    {
        static double? Bound(string part) => Numbers.TryPlain(part.Trim(), out double number) ? number : null;
        (double? Lowest, double? Highest) bounds = text switch
        {
            ['>', '=', .. var rest] => (Bound(rest), double.MaxValue),
            ['<', '=', .. var rest] => (double.MinValue, Bound(rest)),
            ['>', .. var rest] => (Bound(rest) is { } below ? Math.BitIncrement(below) : null, double.MaxValue),
            ['<', .. var rest] => (double.MinValue, Bound(rest) is { } above ? Math.BitDecrement(above) : null),
            _ when text.Split("..") is [var lowest, var highest] => (Bound(lowest), Bound(highest)),
            _ => (null, null),
        };
        return bounds.Lowest <= bounds.Highest ? new(bounds.Lowest.Value, bounds.Highest.Value) : null;
    }

    private readonly record struct Interval(double Lowest, double Highest);
}
