using EsosStream.Commands.Import;
using EsosStream.Engine;
using EsosStream.Engine.Ingest;
using EsosStream.Formats.Accounts;
using EsosStream.Monitoring.Events;
using EsosStream.Storage;
using EsosStream.Storage.Alerts;
using EsosStream.Storage.Sources;

namespace EsosStream.Api;

/// <summary>How the events differ from what the uploads so far have said.</summary>
/// <param name="TakenBack">The events that no upload states any more.</param>
/// <param name="Added">The events that no upload stated.</param>
/// <param name="First">The first few of each. Those that are taken back are marked as retracted.</param>
internal sealed record UploadChanges(int TakenBack, int Added, IReadOnlyList<UploadedEvent> First);

/// <summary>
/// Stores one change to the uploads: a new file, the withdrawal of an earlier one, or both. Afterwards the events are
/// those of the uploads that stand, so a row that two files share outlasts either, and one that was undone can return.
/// </summary>
/// <param name="content">The new file's events; empty for an undoing.</param>
internal sealed class UploadStore(Worker worker, EventsRoute events, EventSpool content, long? withdrawn) : IDisposable
{
    private readonly EventSpool corrections = new();

    public string? WithdrawnFile { get; private set; }

    /// <summary>Null if the file only adds to what is stored.</summary>
    public UploadChanges? Changes { get; private set; }

    public async Task CompareAsync(CancellationToken cancellation)
    {
        if (withdrawn is null && !await worker.Database.ReadAsync(UploadTable.AnyWithdrawnAsync, cancellation))
        {
            return;
        }

        List<UploadPart> parts = await worker.Database.ReadAsync(UploadTable.ReadAsync, cancellation);
        if (withdrawn is not null)
        {
            WithdrawnFile = parts.Find(part => part.Upload == withdrawn)?.File
                ?? throw Problems.NotFound("There is no such upload. It may have been replaced or undone meanwhile.");
        }

        var changes = new ImportChanges(worker.Catalog);
        parts.ForEach(part => changes.AddEarlier(part.Body, stands: part.Upload is { } id && id != withdrawn));
        changes.Compare(content);
        foreach (FleetEvent e in changes.Corrections)
        {
            corrections.Add("corrections", e);
        }

        if (withdrawn is not null || corrections.Count > 0)
        {
            IEnumerable<UploadedEvent> gone = changes.Gone.Select(e => UploadedEvent.Of(e) with { Retracted = true });
            Changes = new(
                changes.Gone.Count(),
                changes.Added.Count(),
                [.. gone.Take(Account.Kept), .. changes.Added.Take(Account.Kept).Select(UploadedEvent.Of)]
            );
        }
    }

    /// <summary>
    /// Goes on if the sender leaves. In case the service stops, each part is stored with a log of how far it has come.
    /// </summary>
    /// <param name="action">Without its id and its fleet.</param>
    public async Task<List<EventsReceipt>> StoreAsync(string file, UserAction action)
    {
        action = action with
        {
            Id = await worker.Database.ReadAsync(ActionTable.ReserveIdAsync, CancellationToken.None),
            Fleet = EventActions.Only(content.Fleets.Concat(corrections.Fleets)),
        };
        List<EventsReceipt> receipts = [];
        (long sent, long all) = (0, content.Count + corrections.Count);

        // Corrections travel with the new rows, or the wrong row and the right one would stand together for a moment.
        using IEnumerator<(string? Import, ReadOnlyMemory<byte> Lines)> rows = content.Chunks().GetEnumerator();
        using IEnumerator<(string? Import, ReadOnlyMemory<byte> Lines)> mends = corrections.Chunks().GetEnumerator();
        do
        {
            (string? keptAs, ReadOnlyMemory<byte> own) = rows.MoveNext() ? rows.Current : default;
            ReadOnlyMemory<byte> mended = mends.MoveNext() ? mends.Current.Lines : default;
            byte[] lines = [.. own.Span, .. mended.Span];
            sent += lines.AsSpan().Count((byte)'\n');
            bool isLast = sent == all;

            void Keep(Transaction transaction)
            {
                if (keptAs is not null)
                {
                    UploadTable.AddContent(transaction, action.Id, file, own.Span);
                }

                if (!mended.IsEmpty)
                {
                    UploadTable.AddCorrections(transaction, action.Id, file, mended.Span);
                }

                if (isLast && withdrawn is { } id)
                {
                    UploadTable.Withdraw(transaction, id);
                }
            }

            string unfinished =
                $"{file}: unfinished, with {sent} of {all} stored. If that stays, upload or undo it again";
            var batch = new IngestBatch
            {
                Import = Keep,
                Action = isLast ? action : action with { Subject = unfinished },
            };
            receipts.Add(
                await events.StoreAsync(lines, new(action.At), batch, signature: null, CancellationToken.None)
            );
        } while (sent < all);

        return receipts;
    }

    public void Dispose() => corrections.Dispose();
}
