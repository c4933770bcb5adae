using EsosStream.Formats.Messages;

namespace EsosStream.Formats.Records;

/// <summary>What a record can say. Each is also the slot of the column or key that has its name.</summary>
internal enum Field
{
    Fleet,
    System,
    Component,
    Type,
    Time,
    Date,
    Until,
    Age,
    Retracted,
    Revision,
    DueBack,

    // From here on, a field is read only where a mapping gives it: many records have a "duration" of another kind.
    UntilDate,
    Duration,
    Record,
    Tag,
    Value,
    Quality,

    /// <summary>Only a warning reads it, so the standard name serves too.</summary>
    Code,
}

/// <summary>A value that has no slot, and may be a sample.</summary>
/// <param name="Prefix">The path of the JSON object that holds it, with its dot; else empty.</param>
internal readonly record struct OtherField(string Prefix, string Name, CellKind Kind, int Start, int Length);

/// <summary>
/// The values of one JSON object or table row, by the slots of <see cref="FieldPaths"/>. It is filled again for each.
/// </summary>
internal sealed class Record(int slots)
{
    private readonly (CellKind Kind, int Start, int Length)[] cells = new (CellKind, int, int)[slots];
    private char[] text = new char[256];
    private int used;

    /// <summary>The object around this one, which supplies what this one leaves out.</summary>
    public Record? Envelope { get; set; }

    /// <summary>Whether the values are under the standard names, whatever the fleet's mapping says.</summary>
    public bool Standard { get; set; }

    /// <summary>Set where the record is one part of a row per system: the column to blame for it.</summary>
    public string? Column { get; set; }

    /// <summary>The values that have no slot. Filled only for a file's first records.</summary>
    public List<(string Name, string Value)> Unread { get; } = [];

    /// <summary>Filled only where a mapping takes the names of fields for tags.</summary>
    public List<OtherField> Others { get; } = [];

    /// <summary>The members of <c>readings</c>.</summary>
    public List<OtherField> Readings { get; } = [];

    public RowChange? Change { get; set; }

    /// <summary>The unread field that seems to hold the type of a JSON record.</summary>
    public string? StrayType { get; set; }

    /// <summary>The results of the formulas that have been asked for, which are worked out once.</summary>
    public Dictionary<Formula, Operand> Computed { get; } = [];

    /// <summary>How its numbers are written, for the sake of those formulas.</summary>
    public Conventions Conventions { get; set; } = Conventions.OfMessages;

    public int Slots => cells.Length;

    public bool PartOfRow => Column is not null;

    public bool IsCloudEvent => Has(FieldPaths.SpecVersion);

    public Cell this[int slot] => new(cells[slot].Kind, text.AsSpan(cells[slot].Start, cells[slot].Length));

    public Cell ValueOf(OtherField other) => new(other.Kind, text.AsSpan(other.Start, other.Length));

    public bool Has(int slot) => cells[slot].Kind != CellKind.Absent;

    /// <summary>The record's value, or else its envelope's.</summary>
    public Cell OwnOrAround(int slot) => Has(slot) || Envelope is null ? this[slot] : Envelope.OwnOrAround(slot);

    public void Clear()
    {
        Array.Clear(cells);
        Unread.Clear();
        Others.Clear();
        Readings.Clear();
        Computed.Clear();
        (used, Envelope, Standard, Column, StrayType, Change) = (0, null, false, null, null, null);
    }

    public void Set(int slot, CellKind kind, ReadOnlySpan<char> value)
    {
        value.CopyTo(Reserve(value.Length));
        Commit(slot, kind, value.Length);
    }

    /// <summary>Keeps the value that was last put in <see cref="FieldPaths.Other"/>.</summary>
    public void KeepOther(string prefix, string name) => Others.Add(LastOther(prefix, name));

    /// <inheritdoc cref="KeepOther"/>
    public void KeepReading(string name) => Readings.Add(LastOther("", name));

    /// <summary>Room to write a value into, before <see cref="Commit"/>.</summary>
    public Span<char> Reserve(int length)
    {
        if (used + length > text.Length)
        {
            Array.Resize(ref text, Math.Max(used + length, 2 * text.Length));
        }

        return text.AsSpan(used, length);
    }

    public void Commit(int slot, CellKind kind, int length)
    {
        ReadOnlySpan<char> written = text.AsSpan(used, length);
        cells[slot] = (kind, used, length);
        if (written is not ([> ' ' and <= '~', ..] and [.., > ' ' and <= '~']))
        {
            ReadOnlySpan<char> value = Names.Trim(written);
            written.Overlaps(value, out int offset);
            cells[slot] = (kind == CellKind.Text && value.IsEmpty ? CellKind.Empty : kind, used + offset, value.Length);
        }

        used += length;
    }

    private OtherField LastOther(string prefix, string name)
    {
        (CellKind kind, int start, int length) = cells[FieldPaths.Other];
        return new(prefix, name, kind, start, length);
    }
}
