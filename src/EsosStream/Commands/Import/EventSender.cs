using System.Text;
using EsosStream.Formats.Accounts;
using EsosStream.Formats.Records;
using EsosStream.Output;

namespace EsosStream.Commands.Import;

/// <summary>Posts a spool's events, and adds up the receipts.</summary>
internal sealed class EventSender(ServiceClient service)
{
    private long stored;
    private long repeated;
    private long unmatched;

    /// <summary>How many records have been rejected, here or by the service.</summary>
    public long Rejected { get; set; }

    public async Task SendAsync(EventSpool spool, CancellationToken cancellation)
    {
        Rejected += await LongRun.WatchAsync("Sending events", progress =>
            PostAsync(spool, progress, cancellation).GetAwaiter().GetResult()
        );
        if (unmatched > 0)
        {
            await Console.Error.WriteLineAsync(
                $"note: retractions that match no stored event, and are kept in case it still comes: {unmatched:N0}."
            );
        }

        string changes = spool.Samples > 0 ? " events" : "";
        Console.WriteLine($"{stored}{changes} stored, {repeated} repeated, {Rejected} rejected.");
    }

    private async Task<long> PostAsync(EventSpool spool, Action<double> progress, CancellationToken cancellation)
    {
        long rejected = 0;
        foreach ((string? import, ReadOnlyMemory<byte> chunk) in spool.Chunks())
        {
            ImportReceipt receipt = await service.PostAsync(import, chunk, cancellation);
            string[] lines = receipt.Rejected.Count > 0 ? Encoding.UTF8.GetString(chunk.Span).Split('\n') : [];
            foreach (RefusedEvent refused in receipt.Rejected)
            {
                if (++rejected <= Account.Kept)
                {
                    await Console.Error.WriteLineAsync(
                        $"rejected by the service: {Names.Printable(refused.Reason, 500)}: "
                            + $"{lines.ElementAtOrDefault(refused.Index)}"
                    );
                }
            }

            stored += receipt.Stored;
            repeated += receipt.Repeated;
            unmatched += receipt.Unmatched;
            progress((double)chunk.Span.Count((byte)'\n') / spool.Count);
        }

        return rejected;
    }
}
