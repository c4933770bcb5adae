using EsosStream.Formats.Accounts;
using EsosStream.Formats.Times;

namespace EsosStream.Formats.Records;

/// <summary>
/// What one value cannot tell, and the rest of its file may. A message stands alone, so here nothing is known.
/// </summary>
/// <param name="book">Where to say what was assumed.</param>
internal class Conventions(AccountBook? book = null)
{
    public static Conventions OfMessages { get; } = new();

    /// <summary>Whether a number is elapsed time, and not a calendar time.</summary>
    public virtual bool IsElapsed(double number, TimeFormat format) => false;

    /// <summary>The most digits that a time of day such as 0640 has, if others than this one are known.</summary>
    public virtual int? ClockDigits => null;

    /// <summary>Whether 1.234 may be more than a thousand. Where it cannot, no survey need settle it.</summary>
    public virtual bool MayMarkThousandsWithPoints => false;

    /// <summary>Something was assumed. It is worth a word the first time for each subject.</summary>
    public void Note(string subject, string what)
    {
        if (book?.IsNew(subject) == true)
        {
            book.Note($"{book.Place()}: {what}.");
        }
    }

    /// <summary>A date such as 01/02/2024 has turned up as text.</summary>
    public virtual void NoteTextDate() { }

    /// <summary>The order of a date such as 01/02/2024, or null if nothing settles it.</summary>
    public virtual DateOrder? OrderOf(in WrittenTime date) => date.OwnOrder ?? date.UsualOrder;

    /// <summary>
    /// A date looks to be in the other order than the stated one, which puts the dates around it in doubt too.
    /// </summary>
    public virtual void NoteContradiction() { }

    /// <summary>
    /// Whether the mark in a number such as 1,234 or 1.234 is its decimal mark, or null if nothing settles it.
    /// </summary>
    public virtual bool? IsDecimalMark(char mark) => mark == '.' ? true : null;

    /// <summary>Why the year of a date such as 24/02/13 is in doubt, or null.</summary>
    public virtual string? AmbiguityOfYear(in WrittenTime date, DateOrder order) =>
        order == DateOrder.DayFirst && date.UsualOrder is null ? "its year could come first or last" : null;
}
