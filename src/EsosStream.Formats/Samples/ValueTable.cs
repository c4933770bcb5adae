using System.Globalization;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Samples;

/// <param name="Type">Null for a value that is ignored.</param>
internal sealed record Meaning(string Key, EventType? Type);

/// <summary>What the values of a tag mean: a listed one first, then the first range that holds it, then "*".</summary>
internal sealed class ValueTable
{
    private readonly Dictionary<double, Meaning> numbers = [];
    private readonly NameTable<Meaning> words;
    private readonly List<(Interval Range, Meaning Meaning)> ranges = [];

    /// <param name="name">What an account calls its tags.</param>
    public ValueTable(TagRule rule, string name)
    {
        (Rule, Name) = (rule, name);
        Formula = rule.Compute is null ? null : new(rule.Compute);
        List<(string, Meaning)> named = [];
        foreach ((string value, string type) in rule.Values)
        {
            var meaning = new Meaning(value, EventTypes.Parse(type));
            IsOfComponent |= meaning.Type is { } known && Event.NeedsComponent(known);
            if (NumberOf(value) is { } number)
            {
                numbers[number] = meaning;
            }
            else if (RangeOf(value) is { } range)
            {
                ranges.Add((range, meaning));
            }
            else if (value == ValueCounts.AnyValue)
            {
                Otherwise = meaning;
            }
            else
            {
                named.Add((value, meaning));
            }
        }

        words = new(named);
        HasOnlySignals = rule.Values.Values.Select(EventTypes.Parse).All(type => type is null or EventType.Warning);
        Otherwise ??= HasOnlySignals ? new(ValueCounts.AnyValue, Type: null) : null;
        Signal = new(SourceKind.Signal, rule.Reading ?? rule.Code ?? CodeIn(rule.Match));
    }

    public TagRule Rule { get; }

    public string Name { get; }

    /// <summary>What is worked out from a value before it is looked up, if anything.</summary>
    public Formula? Formula { get; }

    /// <summary>That of "*".</summary>
    public Meaning? Otherwise { get; }

    public bool HasNumbers => numbers.Count + ranges.Count > 0;

    /// <summary>Whether its types concern one component, and not the whole system.</summary>
    public bool IsOfComponent { get; }

    /// <summary>Whether it gives readings or warnings, and says nothing of a state.</summary>
    public bool HasOnlySignals { get; }

    /// <summary>The name of its readings, or the code of its warnings.</summary>
    public Source Signal { get; }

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
    public Meaning? FindListed(ReadOnlySpan<char> value, double? number)
    {
        if (number is not { } known)
        {
            return words.TryFind(value, out Meaning word) ? word : null;
        }

        if (numbers.TryGetValue(known, out Meaning? listed))
        {
            return listed;
        }

        foreach ((Interval range, Meaning meaning) in ranges)
        {
            if (known >= range.Lowest && known <= range.Highest)
            {
                return meaning;
            }
        }

        return null;
    }

    /// <summary>What follows a pattern's last placeholder, or else goes before its first: the same in every system.</summary>
    private static string CodeIn(string pattern) =>
        pattern
            .Split('{', '}')
            .Where((_, place) => place % 2 == 0)
            .Select(text => text.Trim('.', '_', '-', '/', ':', ' '))
            .LastOrDefault(text => text.Length > 0, EventTypes.Name(EventType.Warning));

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
