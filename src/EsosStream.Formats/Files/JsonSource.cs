using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Files;

/// <summary>The records of a JSON or JSON Lines file.</summary>
internal sealed class JsonSource(InputFile file, FieldPaths paths, Piece piece) : RecordSource
{
    private readonly JsonRecords records = new(paths, UnreadFields.Sampled);
    private readonly Envelopes envelopes = new(paths, UnreadFields.Sampled);
    private byte[] buffer = new byte[1 << 16];
    private long line = 1;
    private long ordinal;
    private long item;
    private long? linesBefore;
    private int counted;

    public override string Place
    {
        get
        {
            linesBefore ??= CountLinesBefore();
            string place = $"{file.Name}, line {linesBefore + LineAt(records.Start)}";
            if (item > 0)
            {
                return $"{place}, item {item}";
            }

            // Where records share lines, the line does not tell which is meant.
            return ordinal > line && piece.Start == 0 ? $"{place}, record {ordinal}" : place;
        }
    }

    public override string Part => "field";

    public override void Read(IRecordSink sink, CancellationToken cancellation)
    {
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
                if (records.Fault is { } fault)
                {
                    sink.Refuse(fault);
                }
                else if (envelopes.Wraps(records.Fields))
                {
                    Open(buffer.AsSpan(records.Start..position), sink);
                }
                else
                {
                    sink.Take(records.Fields.Record);
                }
            }

            if (position == 0 && !final)
            {
                GrowBuffer();
            }

            line = LineAt(position);
            counted = 0;
            buffer.AsSpan(position..length).CopyTo(buffer);
            length -= position;
        }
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

    private void Open(ReadOnlySpan<byte> json, IRecordSink sink)
    {
        int step = records.Fields.List is null ? 0 : 1;
        envelopes.Open(
            json,
            records.Fields,
            record =>
            {
                item += step;
                sink.Take(record);
            },
            reason =>
            {
                item += step;
                sink.Refuse(reason);
            }
        );
        item = 0;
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
