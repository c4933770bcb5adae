using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Sources;
using EsosStream.Monitoring.Time;

namespace EsosStream.Storage.Sources;

/// <summary>Each tag's changes, and all its recent samples. A writer must have locked the tags.</summary>
public static class SampleTable
{
    /// <summary>For each span, in order: the last sample before it, those in it, and the first after it.</summary>
    public static async Task<List<KeptSample>[]> AroundAsync(
        Transaction transaction,
        (long TagId, Instant From, Instant To)[] spans
    )
    {
        List<KeptSample>[] found = Array.ConvertAll(spans, _ => new List<KeptSample>());
        if (spans.Length == 0)
        {
            return found;
        }

        await transaction.ForEachAsync(
            """
            SELECT k.n, time, type, roles FROM unnest($1, $2, $3) WITH ORDINALITY k(id, first, last, n), LATERAL (
                (SELECT * FROM samples WHERE tag_id = k.id AND time < k.first ORDER BY time DESC LIMIT 1)
                UNION ALL SELECT * FROM samples WHERE tag_id = k.id AND time BETWEEN k.first AND k.last
                UNION ALL (SELECT * FROM samples WHERE tag_id = k.id AND time > k.last ORDER BY time LIMIT 1)
            ) s
            ORDER BY k.n, time
            """,
            [
                Array.ConvertAll(spans, span => span.TagId),
                Array.ConvertAll(spans, span => span.From.ToUtc()),
                Array.ConvertAll(spans, span => span.To.ToUtc()),
            ],
            row =>
                found[row.GetInt64(0) - 1]
                    .Add(
                        new(Instant.From(row.GetDateTime(1)), (EventType)row.GetInt16(2), (SampleRoles)row.GetInt16(3))
                    )
        );
        return found;
    }

    public static async Task WriteAsync(Transaction transaction, (long TagId, TagUpdate Update)[] updates)
    {
        Erase(transaction, [.. updates.SelectMany(one => one.Update.Erased, (one, time) => (one.TagId, time))]);
        Settle(transaction, Array.FindAll(updates, one => one.Update.Before.Settled < one.Update.After.Settled));
        if (Array.TrueForAll(updates, one => one.Update.Written.Count == 0))
        {
            return;
        }

        using var rows = new CopyRows("samples", "tag_id, time, type, roles");
        foreach ((long tagId, TagUpdate update) in updates.OrderBy(one => one.TagId))
        {
            foreach (KeptSample sample in update.Written)
            {
                rows.StartRow();
                rows.Add(tagId);
                rows.Add(sample.Time);
                rows.Add((short)sample.Type);
                rows.Add((short)sample.Roles);
            }
        }

        await transaction.CopyAsync(rows);
    }

    private static void Erase(Transaction transaction, (long TagId, Instant Time)[] samples) =>
        transaction.Enqueue(
            "DELETE FROM samples s USING unnest($1, $2) k(id, time) WHERE s.tag_id = k.id AND s.time = k.time",
            Array.ConvertAll(samples, sample => sample.TagId),
            Array.ConvertAll(samples, sample => sample.Time.ToUtc())
        );

    /// <summary>Drops the repeats that have just become too old to matter.</summary>
    private static void Settle(Transaction transaction, (long TagId, TagUpdate Update)[] moved) =>
        transaction.Enqueue(
            """
            DELETE FROM samples s USING unnest($1, $2, $3) k(id, first, last)
            WHERE s.tag_id = k.id AND s.time >= k.first AND s.time < k.last AND s.roles = 0
            """,
            Array.ConvertAll(moved, one => one.TagId),
            Array.ConvertAll(moved, one => one.Update.Before.Settled!.Value.ToUtc()),
            Array.ConvertAll(moved, one => one.Update.After.Settled!.Value.ToUtc())
        );
}
