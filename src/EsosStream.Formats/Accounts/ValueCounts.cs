using EsosStream.Formats.Records;

namespace EsosStream.Formats.Accounts;

/// <summary>How often each key of one table in a mapping matched, and which other values were met.</summary>
internal sealed class ValueCounts(string of)
{
    /// <summary>The key that stands for every value which is not listed.</summary>
    public const string AnyValue = "*";

    private const int MostOthers = 20;

    private readonly Dictionary<string, Counter>.AlternateLookup<ReadOnlySpan<char>> counters = new Dictionary<
        string,
        Counter
    >().GetAlternateLookup<ReadOnlySpan<char>>();

    // By meaning, the values for which there was no more room.
    private readonly Dictionary<string, long> rest = [];
    private int others;

    public string Of => of;

    public IEnumerable<SeenValue> Seen =>
        counters
            .Dictionary.Where(one => one.Value.Count > 0)
            .Select(one => new SeenValue(of, Shown(one.Key), one.Value.Meaning, one.Value.Count))
            .Concat(rest.Select(one => new SeenValue(of, "(others)", one.Key, one.Value)));

    public IEnumerable<(string Key, string Meaning)> Unmatched =>
        counters.Dictionary.Where(one => one.Value.Count == 0).Select(one => (one.Key, one.Value.Meaning));

    public bool AnyKeyMatched => counters.Dictionary.Values.Any(counter => counter is { IsKey: true, Count: > 0 });

    /// <summary>Lists the table's keys, each with its meaning.</summary>
    public void Expect(IEnumerable<KeyValuePair<string, string>> keys)
    {
        foreach ((string key, string meaning) in keys.Where(key => key.Key != AnyValue))
        {
            counters.TryAdd(key, new(meaning, isKey: true));
        }
    }

    /// <param name="value">The key that matched, or else the value itself.</param>
    public void Add(ReadOnlySpan<char> value, string meaning, long count = 1)
    {
        if (counters.TryGetValue(value, out Counter? known) && known.Meaning == meaning)
        {
            known.Count += count;
        }
        else if (known is null && others < MostOthers && value.Length <= Limits.NameLength)
        {
            others++;
            counters[value] = new(meaning, isKey: false) { Count = count };
        }
        else
        {
            rest[meaning] = rest.GetValueOrDefault(meaning) + count;
        }
    }

    public void Add(ValueCounts other)
    {
        foreach ((string value, Counter counter) in other.counters.Dictionary)
        {
            if (counter.IsKey)
            {
                counters.TryAdd(value, new(counter.Meaning, isKey: true));
            }

            Add(value, counter.Meaning, counter.Count);
        }

        foreach ((string meaning, long count) in other.rest)
        {
            rest[meaning] = rest.GetValueOrDefault(meaning) + count;
        }
    }

    private static string Shown(string value) => value.Length == 0 ? "(empty)" : Names.Printable(value, 60);

    private sealed class Counter(string meaning, bool isKey)
    {
        public string Meaning => meaning;

        public bool IsKey => isKey;

        public long Count { get; set; }
    }
}
