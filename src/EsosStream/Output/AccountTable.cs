using EsosStream.Formats.Accounts;

namespace EsosStream.Output;

/// <summary>Shows what came of reading some files, on standard error.</summary>
internal static class AccountTable
{
    public static void Show(Account account)
    {
        Say("note", account.Notes);
        int width = 2 + $"{account.Values.Select(value => value.Count).Append(account.Records).Max():N0}".Length;
        void Row(long count, string what) => Console.Error.WriteLine($"{$"{count:N0}".PadLeft(width)}  {what}");

        Console.Error.WriteLine($"{account.Source}: {account.Records:N0} records were read, and became");
        foreach (RecordCount outcome in account.Outcomes)
        {
            Row(outcome.Records, outcome.What);
        }

        foreach (IGrouping<string, SeenValue> values in account.Values.GroupBy(value => value.Of))
        {
            Console.Error.WriteLine($"Values of {values.Key}");
            int longest = values.Max(value => value.Value.Length);
            foreach (SeenValue value in values)
            {
                Row(value.Count, $"{value.Value.PadRight(longest)}  {value.Meaning}");
            }
        }

        List("Not used", account.Unused);
        List("Never matched", account.Unmatched);
        Say("warning", account.Warnings);
        Say("rejected", account.Rejections);
        if (account.Rejected > account.Rejections.Count)
        {
            Console.Error.WriteLine($"rejected: and {account.Rejected - account.Rejections.Count} more.");
        }
    }

    public static void Say(string kind, IEnumerable<string> remarks)
    {
        foreach (string remark in remarks)
        {
            Console.Error.WriteLine($"{kind}: {remark}");
        }
    }

    private static void List(string title, IReadOnlyList<string> names)
    {
        const int Most = 30;
        if (names.Count > 0)
        {
            string more = names.Count > Most ? $", and {names.Count - Most} more" : "";
            Console.Error.WriteLine($"{title}: {string.Join(", ", names.Take(Most))}{more}");
        }
    }
}
