using EsosStream.Formats.Accounts;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Files;

/// <summary>The records of a JSON or JSON Lines file.</summary>
/// <param name="order">That of a change at the file's start, if it states none. Later lines replace earlier ones.</param>
internal sealed class JsonSource(InputFile file, FieldPaths paths, Piece piece, double order)
    : RecordSource,
        IRecordTaker
{
    /// <summary>No row is shorter, so each has a place of its own.</summary>
    private const int BytesPerPlace = 16;

    private readonly JsonRecords records = new(paths, UnreadFields.Sampled);
    private IRecordSink? sink;
    private byte[] buffer = new byte[1 << 16];
    private long line = 1;
    private long ordinal;
    private long item;
    private long? linesBefore;
    private int counted;

    public override string Place => KeepPlace()();

    public override string Part => "field";

    /// <summary>The order of what follows the part that has been read.</summary>
    public double NextOrder { get; private set; }

    // Counting the lines before a piece takes a pass over them.
    public override Func<string> KeepPlace()
    {
        long own = LineAt(records.Start);

        // Where records share lines, the line does not tell which is meant.
        string detail =
            item > 0 ? $", item {item}"
            : ordinal > own && piece.Start == 0 ? $", record {ordinal}"
            : "";
        return () => $"{file.Name}, line {(linesBefore ??= CountLinesBefore()) + own}{detail}";
    }

    public override void Read(IRecordSink sink, CancellationToken cancellation)
    {
        this.sink = sink;
        var envelopes = new Envelopes(paths, UnreadFields.Sampled, this);
        long before = piece.Start;
        using Stream stream = file.OpenAsUtf8();
        if (piece.Start > 0)
        {
            stream.Position = piece.Start;
        }

        int length = 0;
        long left = piece.End - piece.Start;
        bool final = false;
        while (!final)
        {
            cancellation.ThrowIfCancellationRequested();
            int wanted = (int)Math.Min(left, buffer.Length - length);
            int read = stream.ReadAtLeast(buffer.AsSpan(length, wanted), wanted, throwOnEndOfStream: false);
            length += read;
            left -= read;
            final = length < buffer.Length;
            int position = 0;
            while (records.Next(buffer.AsSpan(0, length), ref position, final))
            {
                ordinal++;
                var arrival = new Arrival(order, (before + records.Start) / BytesPerPlace);
                envelopes.Open(records, buffer.AsSpan(records.Start..position), new(arrival));
                item = 0;
            }

            if (position == 0 && !final)
            {
                GrowBuffer();
            }

            line = LineAt(position);
            counted = 0;
            buffer.AsSpan(position..length).CopyTo(buffer);
            length -= position;
            before += position;
            NextOrder = order + (before / BytesPerPlace) + 1;
        }
    }

    void IRecordTaker.Take(Record record, ReadOnlySpan<byte> json)
    {
        item += record != records.Fields.Record && records.Fields.List is not null ? 1 : 0;
        sink!.Take(record);
    }

    void IRecordTaker.Refuse(string reason)
    {
        item += records is { Fault: null, Fields.List: not null } ? 1 : 0;
        sink!.Refuse(reason);
    }

    private void GrowBuffer()
    {
        if (buffer.Length >= Limits.RecordBytes)
        {
            throw new InputException(
                $"{Place}: one JSON value is larger than {Limits.RecordBytes >> 20} MiB; "
                    + "write the events as an array or as JSON Lines."
            );
        }

        Array.Resize(ref buffer, 2 * buffer.Length);
    }

    private long CountLinesBefore()
    {
        using Stream stream = file.Open();
        byte[] block = new byte[1 << 16];
        long lines = 0;
        long left = piece.Start;
        while (left > 0 && stream.Read(block, 0, (int)Math.Min(left, block.Length)) is > 0 and int read)
        {
            left -= read;
            lines += block.AsSpan(0, read).Count((byte)'\n');
        }

        return lines;
    }

    private long LineAt(int position)
    {
        if (position > counted)
        {
            line += buffer.AsSpan(counted..position).Count((byte)'\n');
            counted = position;
        }

        return line;
    }
}
