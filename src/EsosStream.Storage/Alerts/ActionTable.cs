using EsosStream.Storage.Schema;
using Microsoft.EntityFrameworkCore;

namespace EsosStream.Storage.Alerts;

/// <summary>The numbers are stored.</summary>
public enum ActionKind : short
{
    Acknowledged = 0,
    Shelved = 1,
    Reopened = 2,
    Recorded = 3,
    Retracted = 4,
    Corrected = 5,
    Uploaded = 6,
    Dismissed = 7,
}

/// <summary>Something that a person did.</summary>
/// <param name="Id">Its number in the list.</param>
/// <param name="At">When it was done.</param>
/// <param name="By">The name of whoever was signed in. With a shared token it is the name that they gave.</param>
/// <param name="Kind">What was done.</param>
/// <param name="Fleet">Null, like the system, if it concerns several.</param>
/// <param name="Subject">What it was done to, in words.</param>
public sealed record UserAction(
    long Id,
    DateTime At,
    string By,
    ActionKind Kind,
    string? Fleet,
    string? System,
    string Subject,
    string? Note
);

/// <summary>Who did what, and when. It is kept for good.</summary>
public static class ActionTable
{
    private const string NextId = "nextval(pg_get_serial_sequence('actions', 'id'))";

    /// <summary>For work of several steps, each of which adds the action again to say how far it has come.</summary>
    public static Task<long> ReserveIdAsync(Transaction transaction) =>
        transaction.ScalarAsync<long>($"SELECT {NextId}");

    /// <summary>It belongs in the transaction that does the work. An id of 0 stands for a new one.</summary>
    public static void Add(Transaction transaction, UserAction action) =>
        transaction.Enqueue(
            $"""
            INSERT INTO actions (id, at, by, kind, fleet, system, subject, note)
            VALUES (coalesce(nullif($1, 0), {NextId}), $2, $3, $4, $5::text, $6::text, $7, $8::text)
            ON CONFLICT (id) DO UPDATE SET subject = excluded.subject
            """,
            action.Id,
            action.At,
            action.By,
            (short)action.Kind,
            action.Fleet,
            action.System,
            action.Subject,
            action.Note
        );

    /// <summary>Newest first.</summary>
    public static async Task<Page<UserAction>> ListAsync(
        Transaction snapshot,
        string? fleet,
        string? system,
        long? before,
        int limit
    )
    {
        EsosDb db = await snapshot.DbAsync();
        List<UserAction> rows = await db
            .Actions.Where(row => before == null || row.Id < before)
            .Where(row => fleet == null || row.Fleet == fleet)
            .Where(row => system == null || row.System == system)
            .OrderByDescending(row => row.Id)
            .Take(limit + 1)
            .ToListAsync(snapshot.Cancellation);
        return Page.Of(rows, limit, row => row, row => row.Id);
    }
}
