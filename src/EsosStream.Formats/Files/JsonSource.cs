using System.Text;
using EsosStream.Formats.Messages;
using EsosStream.Formats.Records;
using EsosStream.Monitoring;

namespace EsosStream.Formats.Files;

/// <summary>The records of a JSON or JSON Lines file.</summary>
internal sealed class JsonSource(InputFile file, FieldPaths paths, Piece piece) : RecordSource
{
    private readonly JsonRecords records = new(paths);
    private readonly Envelopes envelopes = new(paths);
    private byte[] buffer = new byte[1 << 16];
    private long line = 1,
        ordinal,
        inner;
    private long? linesBefore;
    private int counted;

    public override string Place =>
        $"{file.Name}, line {(linesBefore ??= CountLinesBefore()) + LineAt(records.Start)}{(inner > 0 ? $", item {inner}" : ordinal > line && piece.Start == 0 ? $", record {ordinal}" : "")}";

    public override string Part => "field";

    public override void Read(IRecordSink sink, CancellationToken cancellation)
    {
        using Stream stream =
            file.Encoding is UTF8Encoding
                ? file.Open()
                : Encoding.CreateTranscodingStream(file.Open(), file.Encoding, Encoding.UTF8);
        if (piece.Start > 0)
        {
            stream.Position = piece.Start;
        }

        int length = 0;
        long left = piece.End - piece.Start;
        for (bool final = false; !final; )
        {
            cancellation.ThrowIfCancellationRequested();
            int wanted = (int)Math.Min(left, buffer.Length - length),
                read = stream.ReadAtLeast(buffer.AsSpan(length, wanted), wanted, throwOnEndOfStream: false);
            (length, left) = (length + read, left - read);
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
                Array.Resize(
                    ref buffer,
                    length < Limits.RecordBytes
                        ? 2 * length
                        : throw new InputException(
                            $"{Place}: one JSON value is larger than {Limits.RecordBytes >> 20} MiB; write the events as an array or as JSON Lines."
                        )
                );
            }

            (line, counted) = (LineAt(position), 0);
            buffer.AsSpan(position..length).CopyTo(buffer);
            length -= position;
        }
    }

    private void Open(ReadOnlySpan<byte> json, IRecordSink sink)
    {
        int step = records.Fields.List is null ? 0 : 1;
        envelopes.Open(
            json,
            records.Fields,
            record =>
            {
                inner += step;
                sink.Take(record);
            },
            reason =>
            {
                inner += step;
                sink.Refuse(reason);
            }
        );
        inner = 0;
    }

    private long CountLinesBefore()
    {
        using Stream stream = file.Open();
        byte[] block = new byte[1 << 16];
        long lines = 0,
            left = piece.Start;
        for (int read; left > 0 && (read = stream.Read(block, 0, (int)Math.Min(left, block.Length))) > 0; left -= read)
        {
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
