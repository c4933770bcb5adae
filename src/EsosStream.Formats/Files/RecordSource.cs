using EsosStream.Formats.Records;
using EsosStream.Formats.Samples;
using EsosStream.Formats.Tables;

namespace EsosStream.Formats.Files;

/// <summary>Takes what a <see cref="RecordSource"/> finds.</summary>
internal interface IRecordSink
{
    void Take(Record record);

    /// <summary>Something stands where a record should, and is none.</summary>
    void Refuse(string reason, string? column = null);

    void Note(string note) { }

    void Warn(string warning) { }

    /// <summary>In a table with a row per system, the records since the last call were one row.</summary>
    void EndRow(TableLayout layout);
}

/// <summary>What a file is searched for: one fleet's names for things.</summary>
/// <param name="Components">Null while the design is still to be inferred.</param>
internal sealed record SoughtNames(FieldMap Fields, IReadOnlyList<string>? Components, TagTable? Tags = null);

/// <summary>One pass over a file's records, in bounded memory.</summary>
internal abstract class RecordSource
{
    /// <summary>The file, and the line or row of the record at hand.</summary>
    public abstract string Place { get; }

    /// <summary>The present <see cref="Place"/>, for a message that will probably not be needed.</summary>
    public virtual Func<string> KeepPlace()
    {
        string place = Place;
        return () => place;
    }

    /// <summary>What the file calls a record's parts.</summary>
    public abstract string Part { get; }

    /// <summary>Whether a spreadsheet program has had the chance to turn its text into dates.</summary>
    public virtual bool HasDateCells => false;

    /// <summary>The separator of delimited text.</summary>
    public char? Separator { get; protected set; }

    /// <summary>What follows <see cref="Place"/> in the message about a bad record.</summary>
    public string Cause(string reason, string? column) =>
        $"{(column is null ? "" : $", {Part} {Names.Quote(column)}")}: {reason}.";

    public abstract void Read(IRecordSink sink, CancellationToken cancellation);
}
