//! The study of each of several accounts.
use crate::base::{Code, Error, Result, at_most};
use crate::portfolio::check_names;
use crate::study::format::accounts::AccountFile;
use crate::study::format::document::Study;

const MAX_ACCOUNTS: usize = 20_000;

impl AccountFile {
    /// The study that it would be alone. `model` has no accounts.
    pub fn alone(&self, model: &Study) -> Study {
        let mut study = model.clone();
        study.tax = self.tax.clone().unwrap_or(study.tax);
        study.limits = self.limits.clone().unwrap_or(study.limits);
        study.costs = self
            .costs
            .clone()
            .map_or(study.costs, Option::unwrap_or_default);
        study.today = self.today.clone().or(study.today);
        study
    }
}

impl Study {
    pub fn accounts(&self) -> &[AccountFile] {
        self.accounts.as_deref().unwrap_or_default()
    }

    /// What its accounts share.
    pub fn model(&self) -> Self {
        Self {
            accounts: None,
            ..self.clone()
        }
    }

    /// The place of the account that has the study's own `today`.
    pub fn open_account(&self) -> Option<usize> {
        self.accounts()
            .iter()
            .position(|account| account.today.is_none())
    }

    /// The study of that account alone, or else itself.
    pub fn of_open_account(self) -> Self {
        match self.open_account() {
            Some(place) => self.accounts()[place].alone(&self.model()),
            None => self,
        }
    }

    pub fn check_accounts(&self) -> Result<()> {
        let accounts = self.accounts();
        at_most("accounts", accounts.len(), MAX_ACCOUNTS)?;
        if accounts.is_empty() {
            return Err(Error::at_key(
                Code::MissingKey,
                "accounts",
                "there is no account",
                "Give one, or remove the key",
            ));
        }
        check_names(
            &Vec::from_iter(accounts.iter().map(|it| it.name.clone())),
            "accounts",
        )?;
        let lacking = accounts
            .iter()
            .enumerate()
            .filter(|it| it.1.today.is_none());
        match lacking
            .map(|it| it.0)
            .nth(1)
            .filter(|_| self.today.is_some())
        {
            Some(place) => Err(Error::at_key(
                Code::MissingKey,
                format!("accounts[{place}].today"),
                "only one account can have the study's today",
                "Give this one its own",
            )),
            None => Ok(()),
        }
    }
}
