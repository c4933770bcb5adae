using System.Runtime.CompilerServices;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Fleets;
using EsosStream.Formats.Schemas;
using EsosStream.Monitoring.Events;

namespace EsosStream.Formats.Records;

/// <summary>One input mapping, ready to find each field in a record and to read its type codes.</summary>
internal sealed class FieldMap
{
    private static readonly NameTable<EventType?> StandardTypes = new(
        Enum.GetValues<EventType>().Select(type => (EventTypes.Name(type), (EventType?)type))
    );

    private readonly InputMapping mapping;
    private readonly int[] slots;
    private readonly LogicalType?[] declared;
    private readonly bool[] nameIsMapped;

    // By field: whether it can come only from the key that has its name.
    private readonly bool[] unmapped;
    private readonly NameTable<EventType?> codes;
    private readonly NameTable<string> keys;

    private readonly bool hasRules;

    /// <param name="file">The name of the file that is read, if any.</param>
    public FieldMap(InputMapping mapping, FieldPaths paths, string? file = null)
    {
        this.mapping = mapping;
        Rules = new(mapping, paths, file);
        hasRules = mapping.Split.Count + mapping.Constants.Count + mapping.Compute.Count > 0;
        slots =
        [
            .. FieldPaths.FieldNames.Select(field =>
                mapping.Fields.TryGetValue(field, out string? path) ? paths.SlotOf(path) : FieldPaths.NoSlot
            ),
        ];
        declared = [.. FieldPaths.FieldNames.Select(mapping.DeclaredTypeOf)];
        Readings = [.. mapping.Readings?.Select(reading => (reading.Key, paths.SlotOf(reading.Value))) ?? []];
        int[] taken = [.. slots, .. mapping.Split.Keys.Select(paths.SlotOf)];
        nameIsMapped = [.. slots.Select((_, field) => taken.Contains(field))];
        unmapped =
        [
            .. slots.Select((slot, field) => slot < 0 && declared[field] is null && !Rules.Gives((Field)field)),
        ];
        codes = new(mapping.Types.Select(code => (code.Key, EventTypes.Parse(code.Value))));
        keys = new(mapping.Types.Keys.Select(key => (key, key)));
        HasNumbersForCodes =
            mapping.Types.Count > 1
            && mapping.Types.Keys.All(key => key == ValueCounts.AnyValue || Numbers.IsNumber(key));
    }

    public InputMapping Mapping => mapping;

    public RecordRules Rules { get; }

    public bool HasNumbersForCodes { get; }

    /// <summary>Those of <c>fields.readings</c>.</summary>
    public (string Name, int Slot)[] Readings { get; }

    /// <summary>Whether a record has a place for any reading, even an empty one.</summary>
    public bool HasReadings(Record record)
    {
        foreach ((_, int slot) in record.Standard ? [] : Readings)
        {
            if (record.OwnOrAround(slot).Kind != CellKind.Absent)
            {
                return true;
            }
        }

        return record.Readings.Count > 0;
    }

    // Called a dozen times for each record, and mostly for fields that it lacks.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Cell Get(Record record, Field field) =>
        unmapped[(int)field] && record.Envelope is null && !record.Has((int)field) ? default : Read(record, field);

    /// <summary>Whether <c>input.schema</c> says what the field's values are.</summary>
    public bool Declares(Field field) => declared[(int)field] is not null;

    private Cell Read(Record record, Field field) =>
        declared[(int)field] is { } type && !record.Standard ? type.Read(Find(record, field)) : Find(record, field);

    private Cell Find(Record record, Field field)
    {
        if (hasRules && !record.Standard && Rules.TryGet(record, field, out Cell given))
        {
            return given;
        }

        int own = (int)field;
        if (!record.Standard && slots[own] is >= 0 and int slot)
        {
            if (record.Has(slot))
            {
                return record[slot];
            }

            if (record.Envelope is { } around && around.Has(slot))
            {
                return around[slot];
            }
        }

        if (record.Standard && field is Field.Record or Field.Tag)
        {
            return record[own];
        }

        // The standard name stands in, unless the mapping has given it another meaning.
        if (
            field is >= Field.UntilDate and not Field.Code
            || (!record.Standard && nameIsMapped[own] && slots[own] != own)
        )
        {
            return default;
        }

        if (record.Envelope is not { } envelope || !record[own].IsEmpty || !envelope.Has(own))
        {
            return record[own];
        }

        // A CloudEvent's type is its producer's word, which ReadType tries last.
        return field == Field.Type && envelope.IsCloudEvent ? record[own] : envelope[own];
    }

    /// <summary>Whether the mapping gives a field a name.</summary>
    public bool Maps(Field field) => SlotOf(field) != FieldPaths.NoSlot;

    /// <summary>The slot that the mapping gives a field, or <see cref="FieldPaths.NoSlot"/>.</summary>
    public int SlotOf(Field field) => slots[(int)field];

    /// <summary>What the field is called in this record, or would be.</summary>
    public string NameOf(Record record, Field field)
    {
        string standard = FieldPaths.NameOf(field);
        bool underMappedName =
            Maps(field) && !record.Standard && (record.Has(SlotOf(field)) || !record.Has((int)field));
        return underMappedName ? mapping.Fields[standard] : standard;
    }

    /// <summary>
    /// Reads a record's type, which is null if the mapping ignores the record. Returns why it cannot, or null.
    /// </summary>
    public string? ReadType(Record record, out EventType? type)
    {
        type = null;
        if (!Rules.Keeps(record))
        {
            return null;
        }

        Cell cell = Get(record, Field.Type);
        if (cell.Kind is CellKind.Nested or CellKind.Conflicting or CellKind.Formula)
        {
            return "it is not one value";
        }

        if (!cell.IsEmpty)
        {
            if (
                TryCode(cell.Text, record.Standard, out type)
                || (!record.Standard && codes.TryFind(ValueCounts.AnyValue, out type))
            )
            {
                return null;
            }

            string suggestion = Names.Suggest(cell.Text.ToString(), mapping.Types.Keys.Concat(EventTypes.All));
            return $"{Names.Quote(cell.Text)} is not an event type{suggestion}; "
                + "give its meaning, or 'ignore', under the fleet's input.types (for files also --type CODE=TYPE)";
        }

        if (TryCloudEventType(record, out type))
        {
            return null;
        }

        if (mapping.Type is null && HasReadings(record))
        {
            type = EventType.Reading;
            return null;
        }

        type = mapping.Type is { } stated ? EventTypes.Parse(stated) : EventType.Failed;
        if (mapping.Type is null && record.StrayType is { } stray)
        {
            return $"the record has no type, but {Names.Quote(stray)} holds one; "
                + $"name it under the fleet's input.fields (for files also --field {Names.Quote($"type={stray}")}), "
                + "or set input.type to failed if such records are failures";
        }

        return mapping.Type is null && Maps(Field.Type) && UsesMapping(record)
            ? "the type is missing; "
                + "if such records are failures, say so with the fleet's input.type (for files also --type failed)"
            : null;
    }

    public FieldFault? ReadRetracted(Record record, out bool retracted)
    {
        Cell cell = Get(record, Field.Retracted);
        retracted = record.Change is { IsGone: true };
        if (retracted || cell.IsBlank)
        {
            return null;
        }

        string word = Names.Loose(cell.Text);
        retracted = word is "true" or "t" or "yes" or "y" or "1" or "wahr" or "ja";
        return retracted || word is "false" or "f" or "no" or "n" or "0" or "falsch" or "nein"
            ? null
            : new(Field.Retracted, $"{Names.Quote(cell.Text)} is neither true nor false");
    }

    /// <summary>Whether only the default would make the record a failure.</summary>
    public bool LacksType(Record record) =>
        mapping.Type is null
        && !record.Standard
        && Get(record, Field.Type).IsEmpty
        && !HasReadings(record)
        && Get(record, Field.Until).Kind == CellKind.Absent
        && Get(record, Field.Duration).Kind == CellKind.Absent
        && !TryCloudEventType(record, out _);

    /// <summary>The key of <c>types</c> that a code matches, other than "*".</summary>
    public string? KeyOf(ReadOnlySpan<char> code) => keys.TryFind(code, out string key) ? key : null;

    // A CloudEvent's own type, such as com.example.pump.repaired, may be all that says what happened.
    private bool TryCloudEventType(Record record, out EventType? type)
    {
        type = null;
        return record.Envelope is { IsCloudEvent: true } envelope
            && envelope[(int)Field.Type].Text is var name
            && (TryCode(name, false, out type) || TryCode(name[(name.LastIndexOf('.') + 1)..], false, out type));
    }

    private bool TryCode(ReadOnlySpan<char> code, bool standard, out EventType? type) =>
        (!standard && mapping.Types.Count > 0 && codes.TryFind(code, out type))
        || StandardTypes.TryFind(code, out type);

    private bool UsesMapping(Record record) =>
        !record.Standard && slots.Any(slot => slot > FieldPaths.Other && record.Has(slot));
}
