using EsosStream.Formats.Records;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Accounts;

/// <summary>Keeps an <see cref="Account"/> while records are read, in bounded memory. Not thread-safe.</summary>
internal sealed class AccountBook
{
    private const int MostRemarks = 200;

    private readonly long[] types = new long[EventTypes.All.Count];
    private readonly long[] fates = new long[Enum.GetValues<Fate>().Length];
    private readonly OrderedDictionary<string, ValueCounts> values = [];
    private readonly List<string> notes = [];
    private readonly List<string> warnings = [];
    private readonly HashSet<string> subjects = [];
    private readonly List<(string Place, string Cause)> rejections = [];

    /// <summary>Names the record at hand.</summary>
    public Func<string> Place { get; set; } = () => "";

    public HashSet<string> Unused { get; } = [];

    public long Rejected { get; private set; }

    public long Ignored => Enum.GetValues<Fate>().Where(Fates.IsNothing).Sum(fate => fates[(int)fate]);

    public long Records => types.Sum() + fates.Sum() + Rejected;

    public IReadOnlyList<string> Notes => notes;

    public IReadOnlyList<string> Warnings => warnings;

    public void Count(EventType type) => types[(int)type]++;

    public void Count(Fate fate) => fates[(int)fate]++;

    /// <param name="cause">What follows the place in the message.</param>
    public void Reject(string cause)
    {
        Rejected++;
        if (HasRoomFor(cause))
        {
            rejections.Add((Place(), cause));
        }
    }

    /// <param name="of">What the account calls the field or the tags.</param>
    /// <param name="keys">What the mapping lists for them, each with its meaning.</param>
    public ValueCounts ValuesOf(string of, IEnumerable<KeyValuePair<string, string>> keys)
    {
        values.TryAdd(of, new(of));
        values[of].Expect(keys);
        return values[of];
    }

    public void Note(string note) => Keep(notes, note);

    public void Warn(string warning) => Keep(warnings, warning);

    /// <summary>True only the first time for each subject, so that what concerns many records is said once.</summary>
    public bool IsNew(string subject) => subjects.Add(subject);

    public void Add(AccountBook later)
    {
        later.notes.ForEach(Note);
        later.warnings.ForEach(Warn);
        Unused.UnionWith(later.Unused);
        Rejected += later.Rejected;
        AddTo(types, later.types);
        AddTo(fates, later.fates);
        foreach ((string place, string cause) in later.rejections.Where(one => HasRoomFor(one.Cause)))
        {
            rejections.Add((place, cause));
        }

        foreach (ValueCounts counts in later.values.Values)
        {
            ValuesOf(counts.Of, []).Add(counts);
        }
    }

    public Account ToAccount(string source)
    {
        RecordCount[] outcomes =
        [
            .. EventTypes.All.Zip(types, (type, count) => new RecordCount($"{type} events", count)),
            .. Enum.GetValues<Fate>().Zip(fates, (fate, count) => new RecordCount(fate.Describe(), count)),
            new("nothing: they were rejected", Rejected),
        ];
        return new(source, Records, Ignored, Rejected)
        {
            Outcomes = Array.FindAll(outcomes, outcome => outcome.Records > 0),
            Values = [.. values.Values.SelectMany(counts => counts.Seen)],
            Unused = [.. Unused.Select(name => Names.Printable(name, 60))],
            Unmatched =
            [
                .. values.Values.SelectMany(
                    counts => counts.Unmatched,
                    (counts, key) => $"{Names.Quote(key.Key)} ({counts.Of})"
                ),
            ],
            Warnings =
            [
                .. warnings,
                .. values.Values.Select(IdleRule).OfType<string>().Select(what => $"{source}: {what}."),
            ],
            Notes = [.. notes],
            Rejections = [.. rejections.Select(rejection => rejection.Place + rejection.Cause)],
        };
    }

    /// <summary>That one code of many is absent is usual. That a rule which all depends on never fired is not.</summary>
    private static string? IdleRule(ValueCounts counts)
    {
        string Keys(Func<string, bool> means) =>
            Names.List(counts.Unmatched.Where(key => means(key.Meaning)).Select(key => $"'{key.Key}'"));

        if (Keys(meaning => meaning == MappingUse.Sampled) is [_, ..] patterns)
        {
            return $"no tag matched {patterns} of input.tags";
        }

        string failed = EventTypes.Name(EventType.Failed);
        if (Keys(meaning => meaning == failed) is [_, ..] failures && counts.Seen.All(seen => seen.Meaning != failed))
        {
            return $"{counts.Of} never meant failed, since nothing matched {failures}";
        }

        return !counts.AnyKeyMatched && Keys(_ => true) is [_, ..] all ? $"{counts.Of} never matched {all}" : null;
    }

    private static void AddTo(long[] sums, long[] counts)
    {
        for (int index = 0; index < sums.Length; index++)
        {
            sums[index] += counts[index];
        }
    }

    private static void Keep(List<string> remarks, string remark)
    {
        if (remarks.Count < MostRemarks && !remarks.Contains(remark))
        {
            remarks.Add(remarks.Count == MostRemarks - 1 ? "There are more, which are not shown." : remark);
        }
    }

    // One cause that spoils every row must not crowd out the others.
    private bool HasRoomFor(string cause) =>
        rejections.Count < Account.Kept && rejections.Count(rejection => rejection.Cause == cause) < 3;
}
