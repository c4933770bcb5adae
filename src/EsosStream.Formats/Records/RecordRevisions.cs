using EsosStream.Formats.Messages;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Records;

/// <summary>Reads what orders the versions of a record.</summary>
internal sealed class RecordRevisions(FieldMap fields, TimeReader times)
{
    /// <summary>A time counts as its microseconds since 1970.</summary>
    /// <param name="revision">Null if the record gives none.</param>
    public FieldFault? Read(Record record, Conventions conventions, out double? revision)
    {
        // A row's own revision need not rise with each change, so in an envelope only the envelope's counts.
        RowChange? change = record.Change;
        Record source = change is { InEnvelope: true } ? record.Envelope! : record;
        string? fault = Read(fields.Get(source, Field.Revision), conventions, out revision);
        if (change is not null)
        {
            // The row as it was goes just before the row as it is.
            revision = Math.Max(
                0,
                (revision ?? change.Order) - (change is { InEnvelope: true, IsGone: true } ? 0.5 : 0)
            );
        }

        return FieldFault.Of(Field.Revision, fault);
    }

    private string? Read(Cell cell, Conventions conventions, out double? revision)
    {
        revision = null;
        if (cell.IsBlank)
        {
            return null;
        }

        if (Numbers.TryPlain(cell.Text, out double number) && number >= 0)
        {
            revision = Math.Abs(number);
            return null;
        }

        ParsedTime time = default;
        string? fault = number < 0 ? $"{Names.Quote(cell.Text)} is below 0" : times.Read(cell, conventions, out time);
        revision = fault is null ? Math.Max(0, time.Instant.Ticks) : null;

        // Senders may have long had a "revision" of another kind, such as that of a drawing.
        if (fault is not null && !fields.Maps(Field.Revision))
        {
            conventions.Note(
                "revision",
                $"the revision {Names.Quote(cell.Text)} is neither a number nor a time, and was not read"
            );
            return null;
        }

        return fault;
    }
}
