using EsosStream.Formats.Fleets;
using EsosStream.Formats.Records;
using EsosStream.Formats.Samples;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Accounts;

/// <summary>Follows which parts of one fleet's mapping its records use, and which of their fields it leaves.</summary>
internal sealed class MappingUse
{
    /// <summary>The meaning of a tag that an entry matches.</summary>
    public const string Sampled = "sampled";

    private const string KeptByFilter = "kept";

    private readonly FleetInput input;
    private readonly FieldPaths paths;
    private readonly AccountBook book;
    private readonly string prefix;
    private readonly UnreadFields unread;
    private readonly List<int> unseen;
    private readonly ValueCounts?[] filters;
    private readonly Dictionary<ValueTable, ValueCounts> tagValues = [];
    private ValueCounts? codes;
    private ValueCounts? tags;
    private ValueCounts? qualities;

    /// <param name="isAlone">Whether no other fleet shares the book.</param>
    public MappingUse(FleetInput input, FieldPaths paths, AccountBook book, bool isAlone)
    {
        (this.input, this.paths, this.book) = (input, paths, book);
        prefix = isAlone ? "" : $"{input.Fleet.Name}: ";
        unread = new(input);
        filters = new ValueCounts?[Mapping.Where.Count];
        IEnumerable<string> watched = Mapping
            .Fields.Values.Concat(Mapping.Fields.Keys)
            .Concat(Mapping.Constants.Keys)
            .Concat(Mapping.Readings?.Values ?? [])
            .Concat(RecordRules.SourcesOf(Mapping));
        unseen = [.. watched.Append("type").Select(paths.SlotOf).Distinct()];
    }

    /// <summary>Whether any record has come that the mapping applies to.</summary>
    public bool IsUsed { get; private set; }

    private InputMapping Mapping => input.Fields.Mapping;

    public void See(Record record)
    {
        if (record.Standard)
        {
            return;
        }

        IsUsed = true;
        for (int index = unseen.Count - 1; index >= 0; index--)
        {
            if (record.OwnOrAround(unseen[index]).Kind != CellKind.Absent)
            {
                unseen.RemoveAt(index);
            }
        }

        for (int index = 0; index < filters.Length; index++)
        {
            CountFiltered(record, index);
        }

        if (unread.WantsMore)
        {
            unread.See(record);
        }
    }

    /// <summary>Counts the code from which a record's type was read.</summary>
    public void CountCode(Record record, EventType? type)
    {
        if (
            Mapping.Types.Count == 0
            || record.Standard
            || input.Fields.Get(record, Field.Type) is not { IsEmpty: false } code
        )
        {
            return;
        }

        string meaning = EventTypes.MeaningOf(type);
        string? key = input.Fields.KeyOf(code.Text);
        if (key is not null || !code.Text.Equals(meaning, StringComparison.OrdinalIgnoreCase))
        {
            codes ??= book.ValuesOf(
                prefix + Names.Printable(Mapping.Fields.GetValueOrDefault("type", "type"), 60),
                Mapping.Types
            );
            codes.Add(key is null ? code.Text : key, meaning);
        }

        if (key is null && input.Fields.HasNumbersForCodes)
        {
            WarnOfText(codes, code.Text, meaning);
        }
    }

    /// <param name="tag">The pattern of the entry that matched, or else the tag itself.</param>
    public void CountTag(ReadOnlySpan<char> tag, string meaning) =>
        (
            tags ??= book.ValuesOf(
                $"{prefix}tag",
                Mapping.Tags.Select(rule => KeyValuePair.Create(rule.Match, Sampled))
            )
        ).Add(tag, meaning);

    public void CountQuality(ReadOnlySpan<char> quality, bool isGood) =>
        (qualities ??= book.ValuesOf($"{prefix}quality", [])).Add(quality, isGood ? "good" : "bad");

    /// <param name="key">The key of the table that matched; null if the value is not listed.</param>
    public void CountValue(ValueTable table, string? key, ReadOnlySpan<char> value, EventType? type)
    {
        if (!tagValues.TryGetValue(table, out ValueCounts? counts))
        {
            tagValues[table] = counts = book.ValuesOf(prefix + table.Name, table.Rule.Values);
        }

        string meaning = type == EventType.Heartbeat ? "missing" : EventTypes.MeaningOf(type);
        bool isQuantity = key is null && table.HasNumbers && Numbers.IsNumber(value);
        counts.Add(isQuantity ? "(other numbers)" : key ?? value, meaning);
        if (key is null && table.HasNumbers && type != EventType.Heartbeat)
        {
            WarnOfText(counts, value, meaning);
        }
    }

    /// <summary>Takes in what another piece of the same file showed.</summary>
    public void Add(MappingUse piece)
    {
        IsUsed |= piece.IsUsed;
        unseen.RemoveAll(slot => !piece.unseen.Contains(slot));
    }

    /// <summary>Whether a record had this column or path, which the mapping must name.</summary>
    public bool Saw(string path) =>
        path == RecordRules.FileName || !unseen.Contains(paths.SlotOf(path)) || input.Fields.Rules.Makes(path);

    /// <summary>The mapped fields that no record had, under either name, each with its column or path.</summary>
    public IEnumerable<KeyValuePair<string, string>> AbsentFields() =>
        Mapping.Fields.Where(field =>
            !Saw(field.Value) && !(Enum.Parse<Field>(field.Key, ignoreCase: true) < Field.UntilDate && Saw(field.Key))
        );

    /// <summary>Says what the records so far and the mapping do not have in common.</summary>
    /// <param name="part">What the source calls a field.</param>
    public void Report(AccountBook into, string source, string part)
    {
        if (!IsUsed)
        {
            return;
        }

        unread.Report(into, source, part, paths.Signs);
        foreach ((string field, string path) in AbsentFields())
        {
            into.Warn(
                $"{source} has no {part} {Names.Quote(path)}, which the fleet's input.fields gives for '{field}'."
            );
        }

        foreach (
            string path in RecordRules
                .SourcesOf(Mapping)
                .Concat(Mapping.Readings?.Values ?? [])
                .Where(path => !Saw(path))
        )
        {
            into.Warn($"{source} has no {part} {Names.Quote(path)}, which the fleet's input needs.");
        }

        foreach (string field in Mapping.Constants.Keys.Except(Mapping.Fields.Values).Where(Saw))
        {
            into.Note($"{source} has a {part} '{field}', which the fleet's input.constants overrides.");
        }

        bool givesType = input.Fields.Maps(Field.Type) || input.Fields.Rules.Gives(Field.Type);
        if (Mapping is { Type: null, Tags: [], Readings: null } && !givesType && !Saw("type"))
        {
            into.Note(
                $"{source} has no {part} 'type', so every record is a failure; "
                    + "if not, give --field type=NAME or --type TYPE, or the same in the fleet's input."
            );
        }
    }

    private void CountFiltered(Record record, int index)
    {
        ReadOnlySpan<char> value = input.Fields.Rules.Filtered(record, index, out bool isKept);
        if (filters[index] is not { } counts)
        {
            (string name, string[] kept) = Mapping.Where.ElementAt(index);
            filters[index] = counts = book.ValuesOf(
                $"{prefix}where {Names.Printable(name, 60)}",
                kept.Select(one => KeyValuePair.Create(one, KeptByFilter))
            );
        }

        counts.Add(value, isKept ? KeptByFilter : "left out");
    }

    private void WarnOfText(ValueCounts? counts, ReadOnlySpan<char> value, string meaning)
    {
        if (
            counts is not null
            && !Numbers.IsNumber(value)
            && ValueTable.NumberOf(value) is null
            && book.IsNew(counts.Of)
        )
        {
            book.Warn(
                $"{book.Place()}: {Names.Quote(value)} is not a number, as the keys for {counts.Of} are, "
                    + $"so it fell under \"*\" and meant {meaning}. Give it a meaning of its own, "
                    + "or take the number out of it with number() under 'compute'."
            );
        }
    }
}
