using System.Text.Json;
using Microsoft.EntityFrameworkCore;

namespace AggregationService.Storage.Model;

/// <summary>
/// The one model of both stores. Every key starts with the session or the panel. There are no foreign keys, which would cost each
/// round a lookup: every write holds its owner's row instead.
/// </summary>
internal abstract class StoreContext(DbContextOptions options) : DbContext(options)
{
    public DbSet<SessionRow> Sessions => Set<SessionRow>();

    public DbSet<RoundRow> Rounds => Set<RoundRow>();

    public DbSet<CheckpointRow> Checkpoints => Set<CheckpointRow>();

    public DbSet<CutRow> Cuts => Set<CutRow>();

    public DbSet<SampleRow> Samples => Set<SampleRow>();

    public DbSet<LabelRow> Labels => Set<LabelRow>();

    public DbSet<PanelInfoRow> Panels => Set<PanelInfoRow>();

    public DbSet<PanelLabelRow> PanelLabels => Set<PanelLabelRow>();

    /// <summary>A collation that compares bytes: quick, and the same order everywhere.</summary>
    protected abstract string? OrdinalCollation { get; }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        var sessions = modelBuilder.Entity<SessionRow>().ToTable("sessions");
        sessions.HasKey(row => row.Id);
        sessions.HasIndex(row => row.Keep).HasFilter("keep IS NOT NULL");
        modelBuilder.Entity<CutRow>().ToTable("cuts").HasKey(row => row.SessionId);
        var rounds = modelBuilder.Entity<RoundRow>().ToTable("rounds");
        rounds.HasKey(row => new { row.SessionId, row.Number });
        rounds.HasIndex(row => new { row.SessionId, row.Key }).IsUnique();
        rounds
            .HasIndex(row => new { row.SessionId, row.Number })
            .HasFilter("is_open")
            .HasDatabaseName("IX_rounds_open");
        modelBuilder
            .Entity<CheckpointRow>()
            .ToTable("checkpoints")
            .HasKey(row => new { row.SessionId, row.LastScored });
        modelBuilder.Entity<SampleRow>().ToTable("samples").HasKey(row => new { row.SessionId, row.LastScored });
        var labels = modelBuilder.Entity<LabelRow>().ToTable("labels");
        labels.HasKey(row => new { row.SessionId, row.Name });
        labels.HasIndex(row => new { row.Name, row.Value });

        AddPanels(modelBuilder);
        foreach (var property in modelBuilder.Model.GetEntityTypes().SelectMany(entity => entity.GetProperties()))
        {
            property.SetColumnName(JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name));
            if (property.ClrType == typeof(string) && OrdinalCollation is not null)
            {
                property.SetCollation(OrdinalCollation);
            }
        }
    }

    private static void AddPanels(ModelBuilder modelBuilder)
    {
        var panels = modelBuilder.Entity<PanelInfoRow>().ToTable("panels");
        panels.HasKey(row => row.Id);
        panels.HasIndex(row => row.IsTrimDue).HasFilter("is_trim_due");

        modelBuilder
            .Entity<PageRow>()
            .ToTable("panel_pages")
            .HasKey(row => new
            {
                row.PanelId,
                row.Kind,
                row.Shard,
                row.Major,
                row.Minor,
            });

        var labels = modelBuilder.Entity<PanelLabelRow>().ToTable("panel_labels");
        labels.HasKey(row => new { row.PanelId, row.Name });
        labels.HasIndex(row => new { row.Name, row.Value });
    }
}
